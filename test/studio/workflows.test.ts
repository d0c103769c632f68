import { expect, it } from "vitest";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { BY_NAME, templateFiles } from "./fixtures.js";
import {
  button,
  describeInBrowser,
  email,
  holdAnswers,
  KEY,
  save,
  shown,
  signOut,
  stopPolling,
  textbox,
  upload,
  useStudio,
} from "./harness.js";

const PEOPLE =
  "E-mail Address,First Name\nana@example.com,Ana\nbo@example.com,\ncy@example.com,Cy\ndi@example.com,\nev@example.com,Ev\n";

describeInBrowser("the studio", () => {
  const studio = useStudio({
    ...templateFiles("welcome"),
    ...templateFiles("shared"),
    ...templateFiles("news", { kind: "marketing", greeting: "{% unsubscribe %}" }),
    ...templateFiles("named", { greeting: BY_NAME }),
    ...templateFiles("offer", { greeting: "Use {{ trigger.code }}, {{ customer.first_name }}" }),
    ...templateFiles("scripted", { greeting: "Safe<script>alert(1)</script><img src='data:,' onerror='alert(2)'>" }),
  });
  const { onDisk } = studio;

  it("takes a marketer from an edit, through the preflight and a fallback, to the outbox", async () => {
    const { page } = studio;
    await page.goto("/studio/templates");
    await page.getByRole("link", { name: "welcome" }).click();
    await shown(email(page), "Hello there");

    await button(page, "Code").click();
    const body = textbox(page, "welcome/email.mjml");
    await body.fill(onDisk("welcome/email.mjml").replace("there", "{{ customer.frist_name }}"));
    const underlined = body.locator(".cm-lintRange-error");
    await underlined.first().waitFor();
    expect((await underlined.allTextContents()).join("")).toBe("customer.frist_name");
    await shown(page.getByRole("region", { name: "Problems" }), "Did you mean customer.first_name?");

    await page.getByRole("button", { name: /customer.frist_name is missing/ }).click();
    for (let left = "rist_name".length; left > 0; left--) await page.keyboard.press("Backspace");
    await page.keyboard.type("ir");
    await page.getByRole("option", { name: /customer.first_name/ }).click();
    await shown(email(page), "Hello Sam");
    await save(page);
    expect(onDisk("welcome/email.mjml")).toContain(BY_NAME);

    await page.getByRole("link", { name: "New send" }).click();
    await upload(page, PEOPLE);
    expect(await textbox(page, "Key for First Name").inputValue()).toBe("first_name");
    await shown(page, "3 ready, 2 lack customer.first_name");

    await page.getByRole("button", { name: /2 lack customer.first_name/ }).click();
    const dialog = page.getByRole("dialog");
    await dialog.locator(".cm-activeLine .cm-lintRange-error").first().waitFor();
    await textbox(dialog, "When it is missing, write").fill("friend");
    await button(dialog, "Add fallback").click();
    await shown(email(dialog), "Hello friend");
    await button(dialog, "Save and check again").click();
    await shown(page, "5 ready, and none would fail");
    await shown(page, "2 use the fallback for customer.first_name");

    await button(page, "Send 5 messages").click();
    await button(page, "Send now").click();
    await page.getByRole("img", { name: "5 sent", exact: true }).waitFor();
    await page.getByRole("link", { name: "Open the outbox" }).click();
    await page.getByRole("button", { name: /bo@example.com/ }).click();
    await shown(email(page), "Hello friend");
    await page.getByRole("button", { name: /ana@example.com/ }).click();
    await shown(email(page), "Hello Ana");
    const colour = await email(page)
      .getByText("Hello Ana")
      .evaluate((element) => getComputedStyle(element).color);
    expect(colour).toBe("rgb(18, 52, 86)");
  });

  it("shows edits made on disk, never overwrites one in silence, and restores a version", async () => {
    const { page } = studio;
    const editOnDisk = (path, from, to) =>
      writeFiles(studio.dir, { [`templates/${path}`]: onDisk(path).replace(from, to) });
    await page.goto("/studio/templates/shared");
    await textbox(page, "Subject").fill("First");
    editOnDisk("shared/email.mjml", "Hello there", "From the disk");
    await shown(email(page), "From the disk");
    await save(page);
    expect(onDisk("shared/template.yaml")).toMatch(/^# Owned by the growth team\n[^]*subject: "First"/);

    await textbox(page, "Subject").fill("Half {{");
    await button(page, "Save changes").click();
    await shown(page, "Not saved.");
    await textbox(page, "Subject").fill("Mine");
    await page.getByText("Not saved.").waitFor({ state: "detached" });
    editOnDisk("shared/template.yaml", "First", "Theirs");
    await page.keyboard.press("ControlOrMeta+s");
    await shown(page, "changed on disk while you were editing");
    expect(onDisk("shared/template.yaml")).toContain("Theirs");
    await button(page, "Keep mine").click();
    await save(page);
    expect(onDisk("shared/template.yaml")).toContain("Mine");

    await button(page, "Versions").click();
    await shown(page.locator("del"), "First");
    await page.getByRole("button", { name: /^Restore version/ }).click();
    await save(page);
    expect(onDisk("shared/template.yaml")).toContain("First");
  });

  it("creates a template, adds a channel and a language, sends a test of the unsaved text, and archives it", async () => {
    const { page } = studio;
    await page.goto("/studio/templates");
    await button(page, "New template").click();
    await textbox(page, "Title").waitFor();
    await page.keyboard.type("spring sale\n");
    await shown(email(page), "Hello Ada");

    await button(page, "Settings").click();
    await button(page, "Add SMS").click();
    await button(page, "Add a language").click();
    await textbox(page, "Search languages").fill("fr");
    await page.keyboard.press("Enter");
    await textbox(page, "Body").fill("Salut {{ customer.first_name }} {{ customer.nickname }}");
    await shown(page.locator(".cm-lintRange-error"), "customer.nickname");
    await textbox(page, "Body").fill(`Salut {{ customer.first_name }} ${"a".repeat(160)}`);
    await shown(page, "2 segments");

    await button(page, "Send test").click();
    await textbox(page, "Phone number").fill("+14155550123");
    await page.keyboard.press("Enter");
    await button(page, "Test another address").waitFor();
    await button(page, "Send test").click();
    await waitFor(async () => (await studio.api("/outbox?channel=sms")).items.length === 2);
    // The button is ready again once the second test's link has replaced the first's.
    await button(page, "Send test").click({ trial: true });
    await page.getByRole("link", { name: "View" }).click();
    await shown(page.getByRole("article"), "Salut Ada");

    await page.goBack();
    await shown(page, "Unsaved");
    expect(onDisk("spring-sale/template.yaml")).not.toContain("Salut");

    await button(page, "Discard changes").click();
    await button(page, "Discard").click();
    await button(page, "Archive this template").click();
    await button(page, "Archive").click();
    await page.getByRole("link", { name: "welcome" }).waitFor();
    expect(await page.getByRole("link", { name: "spring sale" }).count()).toBe(0);
    expect(() => onDisk("spring-sale/template.yaml")).toThrow("ENOENT");
  });

  it("schedules a send to a filter, then pauses, resumes and cancels it", async () => {
    const { page, api } = studio;
    for (const [id, plan] of [
      ["1", "pro"],
      ["2", "pro"],
      ["3", "free"],
    ]) {
      await api("/people", { id, email: `p${id}@example.com`, attributes: { first_name: "Pat", plan } });
    }
    await page.goto("/studio/sends/new?template=offer");
    await button(page, "Stored people").click();
    await button(page, "Add a condition").click();
    await page.getByLabel("Attribute").fill("plan");
    await page.getByLabel("Value").fill("pro");
    await shown(page, "2 people match");
    await shown(page, "0 ready, 2 lack trigger.code");
    await textbox(page, "code").fill("TEA");
    await button(page, "Preview").click();
    await shown(email(page), "Use TEA, Pat");
    await page.keyboard.press("Escape");
    await button(page, "Later").click();
    await page.getByLabel("Date and time").fill(`${new Date().getFullYear() + 1}-03-01T09:00`);
    await button(page, "Schedule 2 messages").click();
    await button(page, "Schedule").click();

    await button(page, "Pause").click();
    await button(page, "Resume").click();
    await button(page, "Pause").waitFor();
    await button(page, "Cancel send").click();
    await button(page.getByRole("dialog"), "Cancel send").click();
    await shown(page, "2 were cancelled");
    const send = await api(new URL(page.url()).pathname.replace("/studio", ""));
    expect(send).toMatchObject({ state: "cancelled", counts: { sent: 0, skipped: 2 } });
  });

  it("previews a row with its own trigger data, as the preflight saw it", async () => {
    const { page } = studio;
    await page.goto("/studio/sends/new?template=offer");
    await upload(page, "email,first_name,trigger.code\njo@example.com,Jo,JO5\nkai@example.com,,KAI5\n");
    await shown(page.getByRole("group", { name: "Columns" }), "JO5, KAI5");
    await button(page, "Preview").click();
    await shown(email(page), "Use JO5, Jo");
    await page.keyboard.press("Escape");
    await page.getByRole("button", { name: /1 lacks customer.first_name/ }).click();
    await textbox(page, "When it is missing, write").fill("friend");
    await button(page, "Add fallback").click();
    await shown(email(page), "Use KAI5, friend");
  });

  it("retries the failures with a fixed file, whose columns have unusual names", async () => {
    const { page, api } = studio;
    const to = [{ email: "fay@example.com" }, { email: "gus@example.com", first_name: "Gus" }];
    const { id } = await api("/sends", { template: "named", to });
    await page.goto(`/studio/sends/${id}`);
    await shown(page, "1 lacks customer.first_name");
    await button(page, "Retry failures").click();
    await upload(page, "Who,Called\nfay@example.com,Fay\n");
    await shown(page, "say which it is with the key “email” for “Who”");
    await textbox(page, "Column of email addresses").fill("Who");
    await page.keyboard.press("Enter");
    await textbox(page, "Key for Called").fill("-");
    await page.keyboard.press("Enter");
    await button(page, "Bring back Called").click();
    await textbox(page, "Key for Called").fill("first_name");
    await page.keyboard.press("Enter");
    await button(page, "Retry 1 delivery").click();
    await page.getByRole("img", { name: "2 sent", exact: true }).waitFor();
    expect((await api(`/outbox?send=${id}`)).items).toHaveLength(2);
  });

  it("changes the consent of a person, and of an address that has no profile", async () => {
    const { page, api } = studio;
    const dialog = page.getByRole("dialog");
    async function confirm(opener, submit, choose?) {
      await button(page, opener).click();
      await choose?.();
      await button(dialog, submit).click();
      await dialog.waitFor({ state: "detached" });
    }
    const skips = async (email) =>
      (await api("/preflight", { template: "news", to: email })).skips.map(({ code }) => code);
    const { dearly_id } = await api("/people", { email: "hal@example.com" });
    await stopPolling(page);
    await page.goto(`/studio/people/${dearly_id}`);

    await confirm("Unsubscribe", "Unsubscribe", async () => {
      await dialog.getByLabel("From").selectOption("Offers and sales");
      await dialog.getByLabel("Channel").selectOption("SMS");
    });
    await confirm("Unsubscribe", "Unsubscribe", () => dialog.getByLabel("Channel").selectOption("Email"));
    expect(await skips("hal@example.com")).toEqual(["unsubscribed"]);
    await confirm("Resubscribe to all marketing (Email)", "Resubscribe");
    expect((await api(`/people/${dearly_id}/unsubscribes`)).items).toMatchObject([{ channel: "sms", topic: "offers" }]);
    await confirm("Suppress", "Suppress");
    await shown(page, "hal@example.com is suppressed");
    expect(await skips("hal@example.com")).toEqual(["suppressed"]);

    await page.getByRole("link", { name: "Suppressions" }).click();
    await confirm("Lift hal@example.com", "Lift");
    expect(await skips("hal@example.com")).toEqual([]);
    await button(page, "Add addresses").click();
    await page.keyboard.insertText("Ida@example.com\n\n+1 415 555 0199, nope");
    await button(dialog, "Suppress").click();
    await shown(dialog, '"nope" is no email address or phone number');
    await dialog.getByLabel("one a line").fill("Ida@example.com\n\n+1 415 555 0199,");
    await button(dialog, "Suppress").click();
    await button(page, "Lift +14155550199").waitFor();

    const { id } = await api("/sends", { template: "news", to: "ida@example.com" });
    await page.goto(`/studio/deliveries/${(await api(`/deliveries?send=${id}`)).items[0].id}`);
    await confirm("Lift ida@example.com", "Lift");
    await confirm("Unsubscribe", "Unsubscribe");
    await shown(page, "Unsubscribed from all marketing");
    expect(await skips("ida@example.com")).toEqual(["unsubscribed"]);
  });

  it("pages through a list, and says so when the server cannot be reached", async () => {
    const { page, api } = studio;
    const to = Array.from({ length: 30 }, (_, index) => ({ email: `list${index}@example.com`, first_name: "L" }));
    const { id } = await api("/sends", { template: "named", to });
    await stopPolling(page);
    await page.route("**/v1/deliveries?*", (route) => route.abort());
    await page.goto(`/studio/deliveries?send=${id}`);
    await shown(page, "Dearly did not answer");
    await page.unroute("**/v1/deliveries?*");
    await button(page, "Try again").click();

    const rows = () => page.locator("tbody tr").count();
    await waitFor(async () => (await rows()) === 25);
    await button(page, "Next").click();
    await waitFor(async () => (await rows()) === 5);
    await textbox(page, "Search by email or phone").fill("list2");
    await waitFor(async () => (await rows()) === 11);
    expect(await page.locator("tbody").textContent()).not.toMatch(/list[^2]/);
  });

  it("signs in by the printed link or a key, keeps the secret from scripts, and signs out", async () => {
    const { page } = studio;
    await page.context().clearCookies();
    await page.goto(studio.link);
    await page.getByRole("heading", { name: "Home" }).waitFor();
    expect(page.url()).not.toContain("#");
    expect(await page.context().cookies()).toMatchObject([{ httpOnly: true, sameSite: "Strict" }]);

    const sessions = await holdAnswers(page, "**/v1/session", "GET");
    await signOut(page);
    const check = await sessions.nth(0);
    sessions.stop();
    // The same page with a fragment, while it is still asking who is signed in.
    await page.goto(studio.link);
    await check.release();
    await shown(page, "This link was used or has expired");
    await page.getByLabel("API key").fill("not-a-key");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").filter({ hasNotText: "This link" }).waitFor();
    await page.getByLabel("API key").fill(KEY);
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "Home" }).waitFor();
    expect(await page.evaluate("document.cookie + JSON.stringify([localStorage, sessionStorage])")).not.toContain(KEY);

    await page.keyboard.press("ControlOrMeta+k");
    await page.keyboard.type("outb\n");
    await page.getByRole("heading", { name: "Outbox", exact: true }).waitFor();
  });

  it("runs none of an email's scripts", async () => {
    await studio.page.goto("/studio/templates/scripted");
    await shown(email(studio.page), "Safe");
    const blocked = await waitFor(async () =>
      (await studio.page.consoleMessages()).find((message) => /sandboxed/.test(message.text())),
    );
    expect(blocked.text()).toContain("Blocked script execution");
  });

  it("serves its pages under a strict policy, with a new nonce each time", async () => {
    const policyOf = async (path) => (await fetch(studio.url + path)).headers.get("content-security-policy");
    const policy = await policyOf("/studio/people");
    expect(policy).toMatch(/^default-src 'none'; script-src 'self'; .*frame-ancestors 'none'/);
    expect(policy).not.toMatch(/unsafe|https?:|\*/);
    expect(await policyOf("/studio/people")).not.toBe(policy);
    expect(await policyOf("/studio/frame")).toMatch(/^sandbox allow-same-origin; default-src 'none'.*img-src data:;/);
    expect((await fetch(`${studio.url}/studio/assets/absent.js`)).status).toBe(404);
  });
});
