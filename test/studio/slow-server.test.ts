import { expect, it } from "vitest";
import { writeFiles } from "../support/project.js";
import { BY_NAME, templateFiles } from "./fixtures.js";
import {
  button,
  describeInBrowser,
  holdAnswers,
  save,
  shown,
  stopPolling,
  textbox,
  upload,
  useStudio,
} from "./harness.js";

describeInBrowser("the studio, while the server's answer is held back", () => {
  const studio = useStudio({ ...templateFiles("named", { greeting: BY_NAME }), ...templateFiles("draft") });
  const NEXT_YEAR = new Date(Date.now() + 365 * 86_400_000).toISOString();

  async function setKey(heading, key) {
    await textbox(studio.page, `Key for ${heading}`).fill(key);
    await studio.page.keyboard.press("Enter");
  }

  it("each change of a column is asked for once, and only the last answer counts", async () => {
    const { page } = studio;
    await page.goto("/studio/sends/new?template=named");
    await upload(page, "Email,Called,Town\nana@example.com,Ana,Oslo\n");
    const { held, nth } = await holdAnswers(page, "**/v1/uploads/*/preview");

    await setKey("Called", "-");
    await button(page, "Bring back Called").waitFor();
    expect(await textbox(page, "Key for Called").count()).toBe(0);
    await nth(0);
    await button(page, "Bring back Called").click();
    await nth(1);
    await setKey("Called", "first_name");
    await nth(2);
    await textbox(page, "Key for Town").fill("half typ");

    await held[2].release();
    await shown(page, "1 ready, and none would fail");
    for (const late of [held[1], held[0]]) {
      await Promise.all([page.waitForEvent("requestfinished", (request) => request === late.request), late.release()]);
    }
    await button(page, "Send 1 message").waitFor();
    const keys = page.getByRole("group", { name: "Columns" }).getByRole("textbox");
    expect(await keys.evaluateAll((all) => all.map(({ value }) => value))).toEqual(["email", "first_name", "half typ"]);
    const asked = held.map(({ request }) => request.postDataJSON().map);
    expect(asked).toEqual([{ Called: "-" }, {}, { Called: "first_name" }]);
  });

  it("the last preflight cannot be acted on, and a send whose answer is lost is not made twice", async () => {
    const { page, api } = studio;
    await page.goto("/studio/sends/new?template=named");
    await upload(page, "email,first_name\nold@example.com,Old\nnameless@example.com,\n");
    await shown(page, "1 ready, 1 lacks");
    const preflights = await holdAnswers(page, "**/v1/preflight");
    await button(page, "Remove the file").click();
    await upload(page, "email,first_name\nonce@example.com,Ona\n");
    const preflight = await preflights.nth(0);
    expect(await page.locator("[inert]").textContent()).toContain("1 lacks");
    expect(await button(page, "Send").isDisabled()).toBe(true);
    await preflight.release();

    const sends = await holdAnswers(page, "**/v1/sends");
    await button(page, "Send 1 message").click();
    await button(page, "Send now").dblclick();
    const first = await sends.nth(0);
    await page.keyboard.press("Escape");
    await first.lose();
    await shown(page.getByRole("dialog"), "Dearly did not answer");
    expect(sends.held).toHaveLength(1);

    sends.stop();
    await button(page, "Go back").click();
    await button(page, "Send 1 message").click();
    await button(page, "Send now").click();
    await page.getByRole("link", { name: "Open the outbox" }).waitFor();
    expect((await api("/deliveries?to=once@example.com")).items).toHaveLength(1);
  });

  it("a send's controls and causes end up as the send does", async () => {
    const { page, api } = studio;
    const { id } = await api("/sends", { template: "named", to: "later@example.com", at: NEXT_YEAR });
    await stopPolling(page);
    const causes = await holdAnswers(page, "**/causes", "GET");
    const pauses = await holdAnswers(page, "**/pause");
    await page.goto(`/studio/sends/${id}`);
    const early = await causes.nth(0);
    causes.stop();

    await button(page, "Pause").click();
    const pause = await pauses.nth(0);
    await button(page, "Cancel send").click();
    await button(page.getByRole("dialog"), "Cancel send").click();
    await page.getByRole("img", { name: "1 skipped", exact: true }).waitFor();
    await early.release();
    await shown(page, "1 was cancelled");
    await Promise.all([page.waitForEvent("requestfinished", (request) => request === pause.request), pause.release()]);
    await page.getByRole("button", { name: /^Search/ }).click();
    await page.getByRole("dialog").waitFor();
    expect(await page.locator("h1 + .badge").textContent()).toBe("Cancelled");
  });

  it("a save takes in a change that the editor has not heard of, and keeps what is typed meanwhile", async () => {
    const { page, onDisk } = studio;
    const subject = textbox(page, "Subject");
    await stopPolling(page);
    await page.goto("/studio/templates/draft");
    await subject.fill("Changed");
    writeFiles(studio.dir, { "templates/draft/email.mjml": onDisk("draft/email.mjml").replace("there", "disk") });

    const saves = await holdAnswers(page, "**/v1/templates/draft", "PUT");
    await button(page, "Save changes").click();
    const answer = await saves.nth(0);
    expect(onDisk("draft/template.yaml")).toContain("Changed");
    expect(onDisk("draft/email.mjml")).toContain("Hello disk");
    await subject.fill("News for you");
    await page.getByText("Unsaved").waitFor({ state: "detached" });
    saves.stop();
    await answer.release();

    await shown(page, "Saved as version");
    expect(await subject.textContent()).toBe("News for you");
    await save(page);
    expect(onDisk("draft/template.yaml")).toContain("News for you");
  });
});
