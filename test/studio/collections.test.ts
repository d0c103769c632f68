import { expect, it } from "vitest";
import { button, describeInBrowser, shown, textbox, upload, useStudio } from "./harness.js";

describeInBrowser("collections in the studio", () => {
  const studio = useStudio({
    "templates/price/template.yaml": `kind: transactional
sms:
  body: '{% assign p = collections.teas | find: "sku", customer.sku %}{% unless p %}{% skip "Sold out" %}{% endunless %}{{ p.name }}'
`,
    "templates/price/samples/default.json": '{ "customer": { "sku": "B-17" } }',
  });

  it("adds one from a file, shows its rows as text, and previews a skip", async () => {
    const { page } = studio;
    await page.goto("/studio/collections");
    await button(page, "Add a collection").click();
    await upload(page, "SKU,Name\nA-1,<b>Assam</b>\nB-2,Sencha\n");
    await textbox(page, "Name").fill("teas");
    await button(page.getByRole("dialog"), "Add").click();
    await page.getByRole("link", { name: "teas" }).click();
    await shown(page, "<b>Assam</b>");
    await page.getByLabel("Search the rows").fill("sencha");
    await expect.poll(() => page.getByRole("row").count()).toBe(2);

    await page.goto("/studio/templates/price");
    await shown(page, "The template skips this message");
  });
});
