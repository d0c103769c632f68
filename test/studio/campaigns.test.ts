import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { template } from "../campaigns/files.js";
import { writeFiles } from "../support/project.js";
import { button, describeInBrowser, seriousViolations, shown, textbox, useStudio } from "./harness.js";

const CART = `# Written by hand.
trigger: { event: cart }
goal: { event: purchased }
steps:
  - wait_for: { event: purchased, timeout: 2 days, as: order } # a weekend
  - branch:
      - { if: journey.order, steps: [{ send: tips }] }
      - steps:
          - split:
              - { name: reminded, percent: 90, steps: [{ send: welcome }] }
              - { name: holdout, percent: 10, steps: [] }
`;

describeInBrowser("the campaign editor", () => {
  const studio = useStudio({
    ...template("welcome", "Hello"),
    ...template("tips", "Tips"),
    "campaigns/cart.yaml": CART,
    "segments/Pro plan.yaml": "where: plan = pro",
  });
  const onDisk = (name) => readFileSync(`${studio.dir}/campaigns/${name}.yaml`, "utf8");

  it("sets up a welcome series, simulates it and takes it live, with no code typed", async () => {
    const { page } = studio;
    const dialog = page.getByRole("dialog");
    async function add(kind, fill) {
      await button(page, "Add a step at the end").click();
      await dialog.getByRole("button", { name: kind }).click();
      await fill();
      await button(dialog, "Add step").click();
    }
    const send = (name) => add(/^Send a message/, () => dialog.getByLabel("Template").selectOption(name));

    await page.goto("/studio/campaigns");
    await button(page, "New campaign").click();
    await textbox(dialog, "Name").fill("Welcome series");
    await button(dialog, "Create").click();
    await page.getByRole("button", { name: /On the event/ }).click();
    await dialog.getByLabel("Event", { exact: true }).fill("joined");
    await button(dialog, "Done").click();
    await send("welcome");
    await add(/^Wait For some/, () => dialog.getByRole("spinbutton").fill("3"));
    await add(/^Go on only if/, async () => {
      await dialog.getByLabel("Attribute").fill("plan");
      await dialog.getByLabel("Comparison").selectOption("is not");
      await dialog.getByLabel("Value").fill("pro");
      expect(await seriousViolations(page)).toEqual([]);
    });
    await send("tips");
    await page.getByRole("button", { name: "Step 3 Go on only if the person's plan is not pro" }).waitFor();
    expect(await seriousViolations(page)).toEqual([]);

    await button(page, "Simulate and go live").click();
    await dialog.getByLabel("Run it over").selectOption("One person, starting now");
    await textbox(dialog, "Their email").fill("ada@example.com");
    await page.keyboard.press("Enter");
    await dialog.getByRole("row").nth(2).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await button(dialog, "Go live").click();
    await shown(page, "Step 2 · No one yet");
    expect(onDisk("welcome-series")).toBe(`trigger: { event: joined }
once: true
active: true

steps:
  - send: welcome
  - wait: 3 days
  - stop_unless: customer.plan != "pro"
  - send: tips
`);
    await studio.api("/events", { person: { email: "ada@example.com" }, name: "joined" });
    await shown(page, "Step 2 · 1 waiting");
    await page.getByRole("table", { name: "Recent journeys" }).getByRole("link", { name: "ada@example.com" }).waitFor();

    await page.getByRole("link", { name: "Edit" }).click();
    await page.getByRole("button", { name: /^Trigger/ }).click();
    await dialog.getByLabel("Switch it off").check();
    await button(dialog, "Done").click();
    await button(page, "Save draft").click();
    await page.getByRole("link", { name: "Edit" }).waitFor();
    expect(onDisk("welcome-series")).toContain("active: false");
  });

  it("builds a schedule with a webhook, data steps, exits and a goal, with no code typed", async () => {
    const { page } = studio;
    const dialog = page.getByRole("dialog");
    const field = (label) => dialog.getByLabel(label, { exact: true });
    async function finish(name) {
      expect(await seriousViolations(page)).toEqual([]);
      await button(dialog, name).press("Enter");
    }
    async function begin(kind) {
      await button(page, "Add a step at the end").press("Enter");
      await dialog.getByRole("button", { name: kind }).press("Enter");
    }
    async function insert(label, whose, key) {
      await button(dialog, `Insert data: ${label}`).click();
      const data = dialog.getByRole("group", { name: "Data to insert" });
      await data.getByLabel("Whose").selectOption(whose);
      await data.getByLabel("Attribute").fill(key);
      await page.keyboard.press("Enter");
    }

    await page.goto("/studio/campaigns/weekly/edit");
    await page.getByRole("button", { name: /On the event/ }).press("Enter");
    await field("Start when").selectOption("A schedule comes round");
    await field("Days").selectOption("Every Friday");
    await field("Time").fill("08:30");
    await field("For").selectOption("People in Pro plan");
    await finish("Done");
    await shown(page, "Every Friday at 08:30");

    await begin(/^Call a webhook/);
    await field("URL").fill("https://crm.example.com/score/");
    await insert("URL", "The person's", "id");
    await button(dialog, "Add a field").click();
    await field("Name of field 1").fill("weekly");
    await field("Value of weekly").fill("true");
    await button(dialog, "Add a value").click();
    await field("Name of value 1").fill("score");
    await insert("Value of score", "The answer's", "score");
    await finish("Add step");
    await begin(/^Remember/);
    await field("Name of value 1").fill("code");
    await field("Value of code").fill("007");
    await finish("Add step");
    await begin(/^Update the person/);
    await field("Name of attribute 1").fill("score");
    await insert("Value of score", "The journey's", "score");
    await finish("Add step");
    await begin(/^Emit an event/);
    await field("Event").fill("scored");
    await finish("Add step");

    await page.getByRole("button", { name: /^End/ }).press("Enter");
    await button(dialog, "Add an exit").click();
    await field("On the event").fill("cancelled");
    await button(dialog, "Add an exit").click();
    const second = dialog.getByRole("group", { name: "Exit 2" });
    for (const [adding, plan] of [
      ["Add a condition", "free"],
      ["And", "trial"],
    ]) {
      await button(second, adding).click();
      await second.getByLabel("Attribute").last().fill("plan");
      await second.getByLabel("Value").last().fill(plan);
    }
    await second.getByLabel("Match").selectOption("Any of these holds");
    await field("Goal").fill("purchased");
    await dialog.getByRole("spinbutton").fill("3");
    await field("Its worth is in").fill("total");
    await finish("Done");
    await button(page, "Save draft").click();
    await page.getByRole("link", { name: "Edit" }).waitFor();
    expect(parse(onDisk("weekly"))).toEqual({
      trigger: { schedule: "30 8 * * FRI" },
      audience: 'in segment "Pro plan"',
      once: true,
      active: false,
      exit: [{ event: "cancelled" }, { if: 'customer.plan == "free" or customer.plan == "trial"' }],
      goal: { event: "purchased", within: "3 days", value: "total" },
      steps: [
        {
          webhook: {
            url: "https://crm.example.com/score/{{ customer.id }}",
            body: { weekly: true },
            set: { score: "{{ response.score }}" },
          },
        },
        { set: { code: "007" } },
        { update_person: { attributes: { score: "{{ journey.score }}" } } },
        { emit: { event: "scored" } },
      ],
    });

    await page.getByRole("link", { name: "Edit" }).click();
    for (const [kind, fill, trigger] of [
      ["Someone enters or leaves a segment", () => field("Segment").selectOption("Pro plan"), { segment: "Pro plan" }],
      [
        "A date in their profile comes",
        async () => {
          await field("Attribute").fill("renews_at");
          await dialog.getByRole("spinbutton", { name: "This long after it" }).fill("2");
          await field("Time of day").fill("10:00");
        },
        { date: "renews_at", plus: "2 days", at: "10:00" },
      ],
      ["Someone joins or leaves an object", () => field("Type of object").fill("team"), { relationship: "team" }],
      ["Your application starts a broadcast", () => undefined, "broadcast"],
    ] as const) {
      await page.getByRole("button", { name: /^Trigger/ }).click();
      await field("Start when").selectOption(kind);
      await fill();
      await finish("Done");
      await button(page, "Save draft").click();
      await page.getByRole("link", { name: "Edit" }).click();
      const saved = parse(onDisk("weekly"));
      expect([saved.trigger, saved.audience]).toEqual([trigger, undefined]);
    }
  });

  it("is worked from the keyboard alone: a split is added, and steps are moved and removed", async () => {
    const { page } = studio;
    async function press(name) {
      const target = page.getByRole("button", { name }).last();
      for (let tabs = 0; !(await target.evaluate((one) => one === document.activeElement)); tabs++) {
        expect(tabs, `Tab never reaches ${name}`).toBeLessThan(60);
        await page.keyboard.press("Tab");
      }
      await page.keyboard.press("Enter");
    }
    writeFiles(studio.dir, {
      "campaigns/keys.yaml": "trigger: broadcast\nsteps:\n  - send: tips # first\n  - wait: 1 day\n",
    });
    await page.goto("/studio/campaigns/keys/edit");
    for (const name of [/Send tips/, "Move down", "Add a step at the end", /^Split/, /^Add step/]) await press(name);
    for (const name of [/Add a step to the path “B/, /^Wait For some/, /^Add step/]) await press(name);
    for (const name of [/Wait 1 day/, "Remove step", "Save changes"]) await press(name);
    await page.getByRole("link", { name: "Edit" }).waitFor();
    expect(onDisk("keys")).toContain("send: tips # first");
    expect(parse(onDisk("keys")).steps).toEqual([
      { send: "tips" },
      {
        split: [
          { name: "A", percent: 50, steps: [] },
          { name: "B", percent: 50, steps: [{ wait: "2 days" }] },
        ],
      },
    ]);
  });

  it("keeps what was written by hand, and overwrites no one else's change", async () => {
    const { page } = studio;
    async function waitUpTo(days) {
      await page.getByRole("button", { name: /Wait up to/ }).press("Enter");
      await page.getByRole("spinbutton").fill(days);
      await button(page, "Done").click();
    }
    await page.goto("/studio/campaigns/cart/edit");
    await shown(page, "If the journey's order is set");
    await waitUpTo("5");
    await button(page, "Save changes").click();
    await page.getByRole("link", { name: "Edit" }).click();
    expect(onDisk("cart")).toBe(CART.replace("2 days", "5 days"));

    await waitUpTo("6");
    writeFiles(studio.dir, { "campaigns/cart.yaml": CART });
    await button(page, "Save changes").click();
    await shown(page, "has changed since you read it");
    expect(onDisk("cart")).toBe(CART);
  });
});
