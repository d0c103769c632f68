import { expect, it } from "vitest";
import { button, describeInBrowser, shown, textbox, upload, useStudio } from "./harness.js";

describeInBrowser("an import in the studio", () => {
  const studio = useStudio({});

  it("reads a column as consent once it has the key unsubscribed, and says so", async () => {
    const { page, api } = studio;
    await page.goto("/studio/people");
    await page.getByRole("button", { name: "Import" }).first().click();
    await upload(page, "Email,Status\nkai@example.com,active\nlou@example.com,inactive\n");
    await shown(page, /have opted out, add the key “unsubscribed” for “Status”/);

    await textbox(page, "Key for Status").fill("unsubscribed");
    await textbox(page, "Key for Status").blur();
    const said = 'Column "Status" is read as consent: 1 person gets no marketing.';
    await shown(page, said);
    await button(page.getByRole("dialog"), "Import").click();
    await shown(page, "Added 2 people");
    await shown(page, said);

    const people = await Promise.all(["kai", "lou"].map((name) => api(`/people/${name}@example.com`)));
    expect(people.map(({ attributes, consent }) => [attributes.status, consent.unsubscribes.length])).toEqual([
      ["active", 0],
      ["inactive", 1],
    ]);
  });

  it("unsubscribes everyone in a plain list of addresses", async () => {
    const { page, api } = studio;
    await page.goto("/studio/people");
    await page.getByRole("button", { name: "Import" }).first().click();
    await page.getByRole("checkbox", { name: "Everyone in this file has unsubscribed" }).check();
    await upload(page, "max@example.com\n");
    await button(page.getByRole("dialog"), "Import").click();
    await shown(page, /is read as unsubscribed/);
    expect((await api("/people/max@example.com")).consent.unsubscribes).toHaveLength(1);
  });
});
