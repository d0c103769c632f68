import { expect, it } from "vitest";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { button, describeInBrowser, seriousViolations, shown, textbox, upload, useStudio } from "./harness.js";

const manifest = (subject: string) =>
  `kind: transactional\nemail:\n  from: shop@example.com\n  subject: "${subject}"\n`;

describeInBrowser("planning and changing sends", () => {
  const studio = useStudio({
    "templates/sale/template.yaml": manifest("Our sael"),
    "templates/sale/email.html": "<p>Hello {{ customer.name }}</p>",
    "templates/note/template.yaml": manifest("For {{ customer.nick }}"),
    "templates/note/email.html": "<p>Hello</p>",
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

  it("retries with the template just fixed, lists tests apart, and warns of a duplicate's repeats", async () => {
    const { page, api } = studio;
    await api("/people", { email: "cy@example.com", attributes: { plan: "pro" } });
    const filter = { attribute: { field: "plan", operator: "eq", value: "pro" } };
    const { id } = await api("/sends", { template: "note", name: "Note to pros", filter });
    await waitFor(async () => (await api(`/sends/${id}`)).counts.failed);
    writeFiles(studio.dir, { "templates/note/template.yaml": manifest("For you") });
    await page.goto(`/studio/sends/${id}`);
    await button(page, "Retry failures").click();
    await waitFor(() => page.getByLabel("Use the template as it is now").isChecked());
    await button(page, "Retry 1 delivery").click();
    await page.getByRole("link", { name: "version 2" }).waitFor();
    await waitFor(async () => (await api(`/sends/${id}`)).counts.sent);

    await button(page, "Duplicate").click();
    await button(page, "Send 1 message").click();
    await shown(page.getByRole("dialog"), /1 of these people had this template.*Note to pros/);

    await api("/test-sends", { template: "note", to: { email: "me@example.com" } });
    await page.goto("/studio/sends");
    const sends = page.getByRole("table", { name: "Sends" });
    await shown(sends, "note · plan = pro");
    expect(await sends.getByRole("link").count()).toBe(2);
    await button(page, "Tests").click();
    await shown(sends, /^Test$/);
  });
});
