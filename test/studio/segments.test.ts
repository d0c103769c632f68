import { expect, test } from "vitest";
import { describeInBrowser, seriousViolations, shown, textbox, useStudio } from "./harness.js";

describeInBrowser("segments", () => {
  const studio = useStudio({ "segments/pros.yaml": "description: On the best plan\nwhere: plan = pro" });

  test("are listed with their counts, and say what keeps a person out", async () => {
    for (const [id, plan] of Object.entries({ ada: "pro", bo: "Pro" })) {
      await studio.api("/people", { id, attributes: { plan } });
    }
    const { page } = studio;
    await page.goto("/studio/segments");
    await page.getByRole("row", { name: "pros On the best plan 1" }).getByRole("link").click();
    await shown(page, "only in case");
    await textbox(page, "Id or email address").fill("bo");
    await shown(page, "Kept out");
    expect(await seriousViolations(page)).toEqual([]);
  });
});
