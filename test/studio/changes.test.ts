import { expect, it } from "vitest";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import {
  button,
  describeInBrowser,
  PHONE,
  save,
  seriousViolations,
  shown,
  textbox,
  upload,
  useStudio,
} from "./harness.js";

const manifest = (subject: string) =>
  `kind: transactional\nemail:\n  from: shop@example.com\n  subject: "${subject}"\n`;

describeInBrowser("planning and changing sends", () => {
  const studio = useStudio({
    "templates/sale/template.yaml": manifest("Our sael"),
    "templates/sale/email.html": "<p>Hello {{ customer.name }}</p>",
    "templates/note/template.yaml": manifest("For {{ customer.nick }}, on {{ trigger.day }}"),
    "templates/note/email.html": "<p>Hello</p>",
    "templates/offer/template.yaml": manifest("An offer"),
    "templates/offer/email.html": '<a href="https://shop.example/">Shop</a>',
    "templates/offer-b/template.yaml": `tracking: true\n${manifest("An offer in {{ customer.city }}")}`,
    "templates/offer-b/email.html": '<a href="https://shop.example/">Shop</a>',
    "templates/lettre/template.yaml": "email: { from: shop@example.com, subject: Bonjour }",
    "templates/lettre/email.txt": "{% unsubscribe_url %}",
    "dearly.yaml": "outbox: true\npages: { name: Juniper & Pine }",
    "campaigns/greet.yaml": "trigger: { event: joined }\nsteps: [{ send: sale }]",
  });

  it("keeps a half-built send, saves it as a draft, schedules it, and brings a fixed typo to it", async () => {
    const { page, api } = studio;
    await page.goto("/studio/sends/new?template=sale");
    await textbox(page, "Name").fill("Spring sale");
    await upload(page, "email,name,timezone\nada@example.com,Ada,Asia/Tokyo\nbo@example.com,Bo,America/New_York\n");
    await shown(page, "2 ready");
    await button(page, "Later").click();
    await page.getByLabel("Date and time").fill("2099-03-01T09:00");
    await page.getByLabel("each person's own time zone").check();
    await page.reload();
    await shown(page, "2 ready");
    await page.getByRole("link", { name: "Templates" }).click();
    await page.goBack();
    await shown(page, "2 ready");
    await button(page, "Save draft").click();
    await page.getByRole("link", { name: /Spring sale/ }).click();
    await button(page, "Schedule 2 messages").click();
    const dialog = page.getByRole("dialog");
    await shown(dialog, "shop@example.com is a placeholder");
    await shown(dialog, "2 people · people.csv");
    await button(dialog, "Schedule").click();
    await shown(page, /9:00.*in each person's time zone/);
    await shown(page, "Last message");
    expect((await api("/drafts")).items).toEqual([]);

    await button(page, "Reschedule").click();
    await dialog.getByLabel("Date and time").fill("2099-01-05T09:00");
    await button(dialog, "Reschedule").click();
    const send = () => api("/sends").then(({ items }) => items[0]);
    await waitFor(async () => (await send()).next_due_at === "2099-01-05T00:00:00.000Z");

    const address = page.url();
    await page.getByRole("link", { name: "sale, version 1" }).click();
    await button(dialog, "Restore version 1").waitFor();
    await page.keyboard.press("Escape");
    await textbox(page, "Subject").fill("Our sale");
    await button(page, "Save changes").click();
    await shown(dialog, "Email: 2 would change");
    await shown(dialog, "greet");
    expect(await seriousViolations(page)).toEqual([]);
    await button(dialog, "Save").click();
    await waitFor(async () => (await send()).version === 2);

    writeFiles(studio.dir, { "templates/sale/template.yaml": manifest("Our big sale") });
    await page.goto(address);
    await shown(page, "still uses version 2");
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, "Review and update").click();
    await shown(dialog, "Email: 2 would change");
    await button(dialog, "Update").click();
    await page.getByRole("link", { name: "sale, version 3" }).waitFor();
  });

  it("fixes a failed send from its cause and retries it, lists tests apart, and warns of a duplicate's repeats", async () => {
    const { page, api } = studio;
    await api("/people", { email: "cy@example.com", attributes: { plan: "pro" } });
    const filter = { attribute: { field: "plan", operator: "eq", value: "pro" } };
    const { id } = await api("/sends", { template: "note", name: "Note to pros", filter, trigger: { day: "Friday" } });
    await waitFor(async () => (await api(`/sends/${id}`)).counts.failed);
    await page.setViewportSize(PHONE);
    await page.goto("/studio/sends");
    const row = page.getByRole("row", { name: /Note to pros/ });
    await shown(row, "1 failed");
    await shown(row, /just now|ago/);
    await row.getByRole("link").click();
    await page.getByRole("button", { name: /^1 lacks customer.nick/ }).click();
    await textbox(page, "When it is missing, write").fill("you");
    await button(page, "Add fallback").click();
    await shown(page.getByRole("group", { name: "Preview" }), "For you, on Friday");
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, "Save and retry").click();
    await button(page, "Retry 1 delivery").click();
    await page.getByRole("link", { name: "version 2" }).waitFor();
    await page.getByRole("link", { name: "note, version 1" }).waitFor();
    await waitFor(async () => (await api(`/sends/${id}`)).counts.sent);
    expect((await api(`/outbox?send=${id}`)).items).toMatchObject([{ title: "For you, on Friday" }]);

    await button(page, "Duplicate").click();
    await button(page, "Send 1 message").click();
    await shown(page.getByRole("dialog"), /1 of these people had this template.*Note to pros/);

    await api("/test-sends", { template: "offer", to: { email: "me@example.com" } });
    await page.goto("/studio/sends");
    const sends = page.getByRole("table", { name: "Sends" });
    await shown(sends, "note · plan = pro");
    expect(await sends.getByText(/^Test$/).count()).toBe(0);
    await button(page, "Test sends").click();
    await shown(sends, /^Test$/);
  });

  it("starts an A/B test, whose preflight finds a fault in the second template", async () => {
    const { page, api } = studio;
    const dialog = page.getByRole("dialog");
    await page.goto("/studio/sends/new?template=offer");
    await upload(page, `email\n${Array.from({ length: 20 }, (_, n) => `ab${n}@example.com`).join("\n")}`);
    await button(page, "On").click();
    await page.getByLabel("Template B").selectOption("offer-b");
    await page.getByLabel("Test on").selectOption("50% of people");
    await page.getByLabel("Pick after").selectOption("1 day");
    await page.getByLabel("Judge by").selectOption("Opens");
    await shown(page, "offer does not track opens. Turn on “Tracking” in its Settings.");
    await button(page, "Save draft").click();

    await page.getByRole("link", { name: "Templates" }).click();
    await page.getByRole("link", { name: "offer", exact: true }).click();
    await button(page, "Settings").click();
    await dialog.getByLabel("Tracking").selectOption("Count opens and clicks");
    await page.keyboard.press("Escape");
    await save(page);

    await page.goto(`/studio/sends/new?draft=${(await api("/drafts")).items[0].id}`);
    await page.getByRole("button", { name: /^20 lack customer.city/ }).click();
    await textbox(page, "When it is missing, write").fill("town");
    await button(page, "Add fallback").click();
    await button(page, "Save and check again").click();
    await button(page, "Send 20 messages").click();
    await shown(dialog, "An offer in town");
    await shown(dialog, "After 1 day, the other 50% get the winner by opens");
    expect(await seriousViolations(page)).toEqual([]);
    await button(dialog, "Send now").click();
    await shown(page.getByRole("heading"), "offer vs offer-b");

    const [{ id }] = (await api("/sends")).items;
    await waitFor(async () => (await api(`/sends/${id}`)).counts.sent === 10);
    expect(await api(`/sends/${id}/duplicate`, {})).toMatchObject({
      versus: ["offer-b"],
      test: { percent: 50, pick_after: "24h", by: "opens" },
    });
  });

  it("imports 2,000 rows, and as many people as it said, on pages that a reload keeps", async () => {
    const { page } = studio;
    const rows = Array.from({ length: 1996 }, (_, n) => `p${n}@example.com,P${n}`);
    const faulty = ["P0@example.com,Again", "p1@example.com,Again", "n/a,No one", "p2 at example.com,Typo"];
    await page.goto("/studio/people");
    await page.getByRole("button", { name: "Import" }).first().click();
    await upload(page, ["email,name", ...rows, ...faulty].join("\n"));
    const dialog = page.getByRole("dialog");
    await shown(dialog, "1,996 people: 1,996 new, 0 to update");
    await shown(dialog, "Left out: 2 duplicates and 2 bad rows");
    await button(dialog, "Import").click();
    await shown(dialog, "Added 1,996 people and updated 0.");
    await page.keyboard.press("Escape");

    await shown(page, "p1995@example.com");
    await button(page, "Next").click();
    await shown(page, "p1970@example.com");
    await page.reload();
    await shown(page, "p1970@example.com");
  });

  it("lets a French reader unsubscribe in French, under the sender's name", async () => {
    const { page, api } = studio;
    await api("/people", { email: "theo@example.com", attributes: { locale: "fr" } });
    const { id } = await api("/sends", { template: "lettre", to: "theo@example.com" });
    const { id: delivery } = await waitFor(async () => (await api(`/outbox?send=${id}`)).items[0]);
    await page.goto(new URL((await api(`/deliveries/${delivery}/message`)).messages.email.text).pathname);
    await shown(page, "Juniper & Pine");
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, "Se désabonner").click();
    await shown(page, "Votre désabonnement est confirmé");
    expect((await api("/people/theo@example.com")).consent.unsubscribes).toHaveLength(1);
  });
});
