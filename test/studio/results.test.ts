import { expect, test } from "vitest";
import { trackerFor } from "../../shared/pipeline/consent/tracked-links.js";
import { visit } from "../results/harness.js";
import { query } from "../support/sql.js";
import { waitFor } from "../support/wait.js";
import { describeInBrowser, email, PHONE, seriousViolations, shown, useStudio } from "./harness.js";

const arm = (name: string) => ({
  [`templates/${name}/template.yaml`]: `email: { from: shop@example.com, subject: ${name} }`,
  [`templates/${name}/email.mjml`]: `<mjml><mj-body><mj-section><mj-column>
    <mj-text font-size="24px">The spring sale</mj-text>
    <mj-text>Everything is a fifth off. See <a href="https://shop.example.com/basket?of={{ customer.email }}">your basket</a>.</mj-text>
    <mj-button href="https://shop.example.com/sale">Shop now</mj-button>
  </mj-column></mj-section></mj-body></mjml>`,
});

describeInBrowser("results", () => {
  const studio = useStudio({ "dearly.yaml": "outbox: true\ntracking: true", ...arm("spring"), ...arm("spring-short") });

  test("a marketer sees how the last send did", async () => {
    const to = Array.from({ length: 40 }, (_, place) => ({ email: `p${place}@example.com` }));
    const { id } = await studio.api("/sends", {
      template: "spring",
      name: "The spring sale",
      versus: ["spring-short"],
      to,
    });
    await waitFor(async () => (await studio.api(`/sends/${id}`)).state === "done");
    // The outbox shows real links, so the tracked ones are made again here.
    const [{ value: key }] = await query(studio.databaseUrl, "SELECT value FROM secrets WHERE name = 'signing_key'");
    const { items } = await studio.api(`/deliveries?send=${id}`);
    for (const [place, delivery] of items.filter(({ template }) => template === "spring-short").entries()) {
      const tracker = trackerFor(key, studio.url, delivery.id, id);
      const sale = tracker.link("https://shop.example.com/sale");
      await visit(tracker.pixel());
      if (place < 10) await visit(sale);
      if (place < 3) await visit(tracker.link(`https://shop.example.com/basket?of=${delivery.to}`));
      if (place === 19) await visit(sale, "curl/8.5.0");
    }
    await waitFor(async () => (await studio.api(`/sends/${id}/report`)).counts.opened === 20);

    const { page } = studio;
    await page.goto("/studio/");
    const row = page.getByRole("row", { name: /The spring sale .* 40 50.0% 20 25.0% 10/ });
    await row.waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await row.getByRole("link").click();

    await shown(page, "spring-short wins by clicks.");
    await shown(page, "opened 0 and clicked 1");
    expect(await page.getByRole("list", { name: "Funnel" }).getByRole("listitem").allTextContents()).toEqual([
      "Sent 40 ",
      "Opened 20 50.0%",
      "Clicked 10 25.0%",
    ]);
    await page.getByRole("img", { name: "Messages that were opened in each hour" }).waitFor();
    const badges = email(page).locator("[data-clicks]");
    await badges.first().waitFor();
    expect(await badges.allTextContents()).toEqual(["3", "10"]);
    expect(await seriousViolations(page)).toEqual([]);
    await page.setViewportSize(PHONE);
    await waitFor(() => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  });
});
