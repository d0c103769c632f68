import { expect, it } from "vitest";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { button, describeInBrowser, seriousViolations, shown, useStudio } from "./harness.js";

describeInBrowser("an alert in the studio", () => {
  const studio = useStudio({
    "campaigns/orders.yaml": "trigger: { event: ordered }\nsteps:\n  - send: paid\n",
    "templates/paid/template.yaml": "kind: transactional\nemail: { from: shop@example.com, subject: Paid }",
    "templates/paid/email.txt": "You paid {{ event.total }}",
  });

  it("names the key, and leads to the retry that resolves it", async () => {
    const { page, api } = studio;
    await api("/events", { person: { email: "ada@example.com" }, name: "ordered", data: { amount: 3 } });
    await waitFor(async () => (await api("/alerts")).items.length);

    await page.goto("/studio/");
    await shown(page, "event.total is missing");
    await page.getByRole("link", { name: /^Alerts/ }).click();
    await page.getByRole("heading", { name: "Alerts" }).waitFor();
    await shown(page, /event\.total is missing \(templates\/paid\/email\.txt:1\)\.$/);
    expect(await seriousViolations(page)).toEqual([]);
    await page.getByRole("link", { name: "Open the campaign" }).click();
    await shown(page, "Missing data at event.total");

    writeFiles(studio.dir, { "templates/paid/email.txt": "You paid {{ event.amount }}" });
    await button(page, "Retry deliveries").click();
    await page.getByRole("combobox", { name: "Cause" }).selectOption("event.total");
    await page.getByLabel("Use the template as it is now").check();
    await button(page, "Retry").click();
    await shown(page, "1 delivery is queued again");
    await waitFor(async () => (await api("/campaigns/orders")).counts.sent === 1);
  });
});
