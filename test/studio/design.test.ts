import { readdirSync, readFileSync } from "node:fs";
import { beforeEach, expect, it } from "vitest";
import { png } from "../support/images.js";
import { waitFor } from "../support/wait.js";
import {
  button,
  describeInBrowser,
  email,
  PHONE,
  save,
  seriousViolations,
  shown,
  textbox,
  useStudio,
} from "./harness.js";

const SHIPPED = Object.fromEntries(
  readdirSync("templates", { recursive: true, encoding: "utf8" })
    .filter((path) => /^(_|promotion).*\.\w+$/.test(path))
    .map((path) => [`templates/${path}`, readFileSync(`templates/${path}`, "utf8")]),
);
const NAME = "soldes-d-ete-50-off";
/** Room for the preview at its full size: Playwright misplaces its clicks in a frame that is scaled. */
const WIDE = { width: 1640, height: 900 };

describeInBrowser("the visual editor", () => {
  const studio = useStudio(SHIPPED);
  const { onDisk } = studio;
  beforeEach(() => studio.page.setViewportSize(WIDE));

  async function inspect() {
    const { page } = studio;
    expect(await seriousViolations(page)).toEqual([]);
    await page.setViewportSize(PHONE);
    const fits = (boxes) => boxes.every((box) => box.scrollWidth <= box.clientWidth);
    expect(await page.locator("html, main, dialog").evaluateAll(fits)).toBe(true);
    await page.setViewportSize(WIDE);
  }

  /** The preview takes clicks once it shows this text. */
  const pick = (text) => email(studio.page).locator("[data-block]").getByText(text).first().click();

  async function rewrite(old, words) {
    await pick(old);
    await studio.page.locator(".text-editor .cm-focused").getByText(old).waitFor();
    await studio.page.keyboard.press("ControlOrMeta+a");
    await studio.page.keyboard.insertText(words);
  }

  it("writes a newsletter with a logo, two columns and a button, and adds French, with no code typed", async () => {
    const { page } = studio;
    await studio.api("/people", { email: "ana@example.com", attributes: { city: "Lyon" } });
    await studio.api("/people", { email: "bo@example.com" });
    await page.goto("/studio/templates");
    await button(page, "New template").click();
    await textbox(page, "Title").fill("Soldes d’été: 50% off!");
    await button(page, "Create").click();
    await shown(page.getByRole("heading"), "Soldes d’été: 50% off!");
    await shown(email(page), "12 Orchard Lane");

    await rewrite("Write your message here.", "Tea & cake {{ at last }} in");
    await page.keyboard.type(" ");
    await button(page, "Insert field").click();
    await page.getByRole("button", { name: /City\s*1 person lacks it/ }).click();
    await textbox(page, "When it is missing, write").fill("your town");
    await button(page, "Insert").click();
    await shown(email(page), "Tea & cake {{ at last }} in your town");
    await inspect();

    await button(page, "Add image").click();
    const file = page.locator("input[type=file]");
    await file.setInputFiles({ name: "logo.png", mimeType: "image/png", buffer: Buffer.from("<svg ></svg>") });
    await shown(page, "This is an SVG");
    await shown(page, "No public URL is set");
    await page.keyboard.press("Escape");
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], "logo.png"));
        return transfer;
      },
      [...png(120, 40)],
    );
    await page.getByRole("group", { name: "Design" }).dispatchEvent("drop", { dataTransfer });
    await button(page, "Replace image").waitFor();
    await button(page, "Move up").focus();
    await page.keyboard.press("Enter");
    await page.keyboard.press("Enter");
    await waitFor(
      async () =>
        (await email(page)
          .getByAltText("logo")
          .evaluate((image) => image.naturalWidth)) === 120,
    );

    await button(page, "Add columns").click();
    await page.keyboard.type("Green");
    await shown(email(page), "Green");
    await rewrite("Write something here.", "Black");
    await button(page, "Add divider").click();
    await button(page, "Remove").click();
    await button(page, "Add button").click();
    await page.keyboard.type("Shop");
    await shown(page, "A button has no link yet");
    await shown(email(page), "Shop");
    expect(await page.getByText("A button has no link yet").count()).toBe(1);
    await textbox(page, "Link").fill("example.com/sale");
    await save(page);

    const english = onDisk(`${NAME}/email.mjml`);
    const elements = english.match(/(?<=<mj-)\w+/g)!.join(" ");
    expect(elements).toBe("section column image text text section column text column text section column button");
    expect(english).toContain('href="https://example.com/sale"');
    expect(onDisk(`${NAME}/template.yaml`)).toContain('layout: "base"');

    await button(page, "Add a language").click();
    await page.keyboard.type("French\n");
    await textbox(page, "Subject").fill("Les soldes : ");
    await button(page, "Insert a field in Subject").click();
    await page.getByRole("dialog").getByRole("button", { name: /^City/ }).click();
    await page.keyboard.type("ici\n");
    await shown(email(page), "désabonner");
    await rewrite("Green", "Vert");
    await save(page);
    expect(onDisk(`${NAME}/email.fr.mjml`)).toBe(english.replace("Green", "Vert"));
    expect(onDisk(`${NAME}/email.mjml`)).toBe(english);
    const { messages } = await studio.api("/preview", { template: NAME, attributes: { locale: "fr-BE" } });
    expect(messages.email).toMatchObject({ subject: "Les soldes : ici", text: expect.stringContaining("Vert") });

    await page.request.post("/v1/images?filename=spare.png", { data: png(8, 8), headers: { origin: studio.url } });
    await button(page, "Add image").click();
    const confirming = page.getByRole("dialog", { name: /^Delete/ });
    await button(page, "Delete logo.png").click();
    await shown(confirming, `A version of ${NAME} shows it`);
    expect(await button(confirming, "Delete").isDisabled()).toBe(true);
    await button(confirming, "Go back").click();
    await button(page, "Delete spare.png").click();
    await button(confirming, "Delete").click();
    await button(page, "Delete spare.png").waitFor({ state: "detached" });
    expect((await studio.api("/images")).items).toMatchObject([{ filename: "logo.png" }]);
  });

  it("edits an engineer's email, and leaves the rest of it as it was", async () => {
    const { page } = studio;
    await page.goto("/studio/templates/promotion");
    await pick("Shop the harvest");
    await page.getByRole("img", { name: "Locked" }).waitFor();
    await button(page, "Remove").click();
    await page.keyboard.press("ControlOrMeta+z");
    await page.getByRole("button", { name: /^Locked \{% for product/ }).click();
    await shown(page, "This stays as it was written");
    expect(await button(page, "Remove").count()).toBe(0);

    await rewrite("Your code", "Your gift");
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.press("ControlOrMeta+b");
    await save(page);
    const original = SHIPPED["templates/promotion/email.mjml"];
    expect(onDisk("promotion/email.mjml")).toBe(original.replace("Your code", "<b>Your gift</b>"));
  });
});
