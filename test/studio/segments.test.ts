import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { template } from "../campaigns/files.js";
import { button, describeInBrowser, seriousViolations, shown, textbox, useStudio } from "./harness.js";

describeInBrowser("segments and people", () => {
  const studio = useStudio({
    ...template("offer", "Hello"),
    "segments/buyers.yaml": "# Finance reads this too.\ndescription: Have paid\nwhere: did purchased\n",
  });
  const fileOf = (name: string) => readFileSync(join(studio.dir, `segments/${name}.yaml`), "utf8");
  const attribute = () => studio.page.getByRole("combobox", { name: "Attribute" });

  beforeAll(async () => {
    for (const [id, plan] of Object.entries({ Ada: "pro", Bo: "Pro", Cy: "pro", Di: "free" })) {
      await studio.api("/people", { id, email: `${id}@example.com`, attributes: { first_name: id, plan, seats: 2 } });
    }
    for (const id of ["Ada", "Ada", "Di"]) await studio.api("/events", { person: { id }, name: "purchased" });
  });

  test("sending to the pro plan catches a mistyped name and another spelling", async () => {
    const { page } = studio;
    await page.goto("/studio/people");
    await shown(page, "4 people in all");
    await button(page, "Filter").click();
    await attribute().fill("Plan");
    await textbox(page, "Value").fill("pro");
    await shown(page, 'Did you mean "plan"?');
    await attribute().fill("plan");
    await shown(page, '1 person has the plan "Pro"');
    await button(page, "Pro 1").click();
    await shown(page, "3 people match");
    await page.getByRole("link", { name: "Bo", exact: true }).waitFor();
    expect(await page.getByRole("row").count()).toBe(4);
    expect(await seriousViolations(page)).toEqual([]);

    await button(page, "Save as segment").click();
    await textbox(page, "Name").fill("Pro plan");
    await button(page, "Save segment").click();
    await page.getByRole("heading", { name: "Pro plan" }).waitFor();
    expect(fileOf("Pro plan")).toBe("where: plan in (pro, Pro)\n");
    await textbox(page, "Id or email address").fill("Di");
    await shown(page, "Kept out");

    await page.getByRole("link", { name: "Send to them" }).click();
    await page.getByLabel("Template").selectOption("offer");
    await shown(page, "3 ready");
  });

  test("editing a segment keeps its comments", async () => {
    const { page } = studio;
    await page.goto("/studio/segments");
    await page.getByRole("row", { name: "buyers Have paid 2" }).getByRole("link").click();
    await button(page, "Edit").click();
    await page.getByLabel("at least").fill("2");
    await page.getByLabel("in the last").first().fill("30");
    await shown(page, "1 person matches");
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, "Save segment").click();
    await shown(page, "The segment is saved");
    expect(fileOf("buyers")).toBe(
      "# Finance reads this too.\ndescription: Have paid\nwhere: did purchased at least 2 times within 30 days\n",
    );
  });

  test("a segment with a group is built and opened again, and one is deleted only once nothing uses it", async () => {
    const { page } = studio;
    const group = page.getByRole("group", { name: "Group" });
    await studio.api("/segments", { name: "seated", filter: { attribute: { field: "seats", operator: "exists" } } });
    await page.goto("/studio/segments");
    await button(page, "New segment").click();
    await textbox(page, "Name").fill("warm");
    await button(page, "Add a condition").click();
    await page.getByLabel("Kind").selectOption("In segment");
    await page.getByRole("combobox", { name: "Segment" }).fill("seated");
    await button(page, "Add a group").click();
    for (const [place, name] of ["Ada", "Di"].entries()) {
      await attribute().nth(place).fill("first_name");
      await textbox(group, "Value").nth(place).fill(name);
    }
    await shown(page, "2 people match");
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, "Save segment").click();
    await button(page, "Edit").click();
    expect(fileOf("warm")).toBe("where: in segment seated and (first_name = Ada or first_name = Di)\n");
    await group.getByLabel("Match in this group").selectOption("and");
    await shown(page, "0 people match");

    async function remove(name) {
      await page.goto(`/studio/segments/${name}`);
      await button(page, "Delete").click();
      await button(page, "Delete segment").click();
    }
    await remove("seated");
    await shown(page, "is used by the segment warm");
    await remove("warm");
    await page.getByRole("table", { name: "Segments" }).waitFor();
    expect(["seated", "warm"].map((name) => existsSync(join(studio.dir, `segments/${name}.yaml`)))).toEqual([
      true,
      false,
    ]);
  });

  test("a profile says why its person got nothing, and can be corrected", async () => {
    const { page } = studio;
    await studio.api("/sends", {
      name: "Spring sale",
      template: "offer",
      filter: { attribute: { field: "plan", operator: "eq", value: "pro" } },
    });
    await page.goto("/studio/people/Bo");
    await button(page, "Choose a send or campaign").click();
    await textbox(page, "Search by name, template or id").fill("spring");
    await page.getByRole("button", { name: /^Spring sale/ }).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await page.getByRole("button", { name: /^Spring sale/ }).click();
    await shown(page, "Its filter left them out");
    await shown(page, 'Theirs is "Pro"');
    expect(await seriousViolations(page)).toEqual([]);

    await button(page, "Edit profile").click();
    await textbox(page, "plan").fill("pro");
    await textbox(page, "seats").fill("3");
    await button(page, "Add an attribute").click();
    await textbox(page, "New attribute").fill("city");
    await textbox(page, "Its value").fill("Oslo");
    await button(page, "Save profile").click();
    await shown(page, "They match its filter now");
    expect((await studio.api("/people/Bo")).attributes).toMatchObject({
      plan: "pro",
      seats: 3,
      city: "Oslo",
      first_name: "Bo",
    });
  });
});
