import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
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
