import { expect, test } from "vitest";
import { shared } from "../consent/harness.js";
import { hrefsIn, visit } from "../results/harness.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { describeInBrowser, email, PHONE, seriousViolations, shown, useStudio } from "./harness.js";

const smtp = await shared(startSmtp());

const arm = (name: string) => ({
  [`templates/${name}/template.yaml`]: `email: { from: shop@example.com, subject: ${name} }`,
  [`templates/${name}/email.mjml`]: `<mjml><mj-body><mj-section><mj-column>
    <mj-text font-size="24px">The spring sale</mj-text>
    <mj-text>Everything is a fifth off. See <a href="https://shop.example.com/basket?of={{ customer.email }}">your basket</a>.</mj-text>
    <mj-button href="https://shop.example.com/sale">Shop now</mj-button>
  </mj-column></mj-section></mj-body></mjml>`,
});

describeInBrowser("results", () => {
  const settings = {
    public_url: "http://127.0.0.1:${PORT}",
    tracking: true,
    providers: { mail: { type: "smtp", url: smtp.url } },
  };
  const studio = useStudio({ "dearly.yaml": JSON.stringify(settings), ...arm("spring"), ...arm("spring-short") });

  test("a marketer sees how the last send did", async () => {
    const to = Array.from({ length: 40 }, (_, place) => ({ email: `p${place}@example.com` }));
    const { id } = await studio.api("/sends", { template: "spring", versus: ["spring-short"], to });
    await waitFor(() => smtp.received.length === to.length);
    const emails = await Promise.all(smtp.received.map((mail) => smtp.parse(mail)));
    for (const [place, { html }] of emails.filter(({ subject }) => subject === "spring-short").entries()) {
      const [basket, sale] = hrefsIn(html).filter((link) => link.startsWith(studio.url));
      await visit(/src="([^"]*\/o\/.*?)"/.exec(html)[1]);
      if (place < 10) await visit(sale);
      if (place < 3) await visit(basket);
      if (place === 19) await visit(sale, "curl/8.5.0");
    }
    await waitFor(async () => (await studio.api(`/sends/${id}/report`)).counts.opened === 20);

    const { page } = studio;
    await page.goto("/studio/");
    const row = page.getByRole("row", { name: /spring .* 40 50.0% 20 25.0% 10/ });
    await row.waitFor();
    await shots("home");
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
    await shots("send");
    expect(await badges.allTextContents()).toEqual(["3", "10"]);
    expect(await seriousViolations(page)).toEqual([]);
    await page.setViewportSize(PHONE);
    await waitFor(() => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

    async function shots(name) {
      //SHOT
      for (const [kind, colorScheme, width] of [
        ["light", "light", 1360],
        ["dark", "dark", 1360],
        ["phone", "light", 390],
      ]) {
        //SHOT
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize({ width, height: name === "home" ? 500 : width > 400 ? 1700 : 2300 });
        await page.waitForTimeout(300); //SHOT
        await page.screenshot({ path: `/tmp/results-${name}-${kind}.png` }); //SHOT
      } //SHOT
      await page.setViewportSize({ width: 1360, height: 860 }); //SHOT
    } //SHOT
  });
});
