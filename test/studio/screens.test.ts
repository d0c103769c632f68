import { beforeAll, expect, it } from "vitest";
import { waitFor } from "../support/wait.js";
import { BY_NAME, EVERY_CHANNEL, templateFiles } from "./fixtures.js";
import {
  button,
  describeInBrowser,
  DESKTOP,
  email,
  PHONE,
  seriousViolations,
  shown,
  signOut,
  upload,
  useStudio,
} from "./harness.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const FILE = `email,first_name,${MARKUP}\nzed@example.com,${MARKUP},1\nyan@example.com,,${MARKUP}\n`;
const CAMPAIGN = "trigger:\n  event: signed_up\nsteps:\n  - send: short\n  - wait: 2 days\n  - send: short\n";
/** The rules of axe whose outcome the theme or the width can change. */
const RULES_OF_LOOKS = ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "button-name"];

describeInBrowser("every screen of the studio", () => {
  const studio = useStudio({
    ...templateFiles("hello", { greeting: BY_NAME, manifest: EVERY_CHANNEL }),
    ...templateFiles("short", { greeting: BY_NAME }),
    "campaigns/onboarding.yaml": CAMPAIGN,
    "campaigns/stuck.yaml": 'trigger: { event: signed_up }\nsteps:\n  - set: { plan: "{{ event.plan }}" }\n',
  });
  const ids = {};

  beforeAll(async () => {
    const { api } = studio;
    const attributes = { first_name: MARKUP, phone: "+14155550123", [MARKUP]: "a key" };
    const devices = [{ platform: "ios", token: "ab".repeat(32) }];
    ids.person = (await api("/people", { id: MARKUP, email: "mal@example.com", attributes, devices })).dearly_id;
    await api("/events", { person: { id: MARKUP }, name: "signed_up", data: { from: MARKUP } });
    const to = [{ id: MARKUP }, { email: "nameless@example.com" }];
    ids.send = (await api("/sends", { template: "hello", to })).id;
    await waitFor(async () => (await api(`/sends/${ids.send}`)).state === "done");
    await waitFor(async () => (await api("/campaigns/onboarding")).counts.sent === 1);
    await waitFor(async () => (await api("/campaigns/stuck")).journeys.failed === 1);
    await api("/suppressions", { items: [{ address: attributes.phone, cause: "complaint", detail: MARKUP }] });
    await api(`/people/${ids.person}/unsubscribes`, { topic: "offers" });
    for (const status of ["sent", "failed"]) {
      ids[status] = (await api(`/deliveries?send=${ids.send}&channel=email&status=${status}`)).items[0].id;
    }
  });

  /** Once the screen has loaded and shows this text: passes axe in both themes, fits a phone, and obeys no markup. */
  async function inspect(text, scope = studio.page) {
    const { page } = studio;
    await shown(scope, text);
    await page.getByRole("status", { name: "Loading" }).first().waitFor({ state: "detached" });
    for (const frame of page.frames()) expect(await frame.locator("img[src=x]").count()).toBe(0);
    expect(await seriousViolations(page)).toEqual([]);

    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize(PHONE);
    const tooWide = await page
      .locator("html, main, dialog")
      .evaluateAll((all) => all.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.tagName));
    expect(tooWide).toEqual([]);
    expect(await seriousViolations(page, RULES_OF_LOOKS)).toEqual([]);
    await page.setViewportSize(DESKTOP);
    await page.emulateMedia({ colorScheme: "light" });
  }

  async function visit(path, text) {
    const { page } = studio;
    // Staying in the page saves loading axe again.
    if (page.url() === "about:blank") await page.goto(`/studio${path}`);
    else await page.evaluate((to) => history.pushState(null, "", to), `/studio${path}`);
    await inspect(text);
  }

  async function inspectDialog(opener, text) {
    await opener.click();
    await inspect(text, studio.page.getByRole("dialog"));
    await studio.page.keyboard.press("Escape");
    await studio.page.getByRole("dialog").waitFor({ state: "detached" });
  }

  it("of templates is accessible, and previews a person's markup as text in each channel", async () => {
    const { page } = studio;
    await visit("/templates", "hello");
    await inspectDialog(button(page, "New template"), "Start from");
    await page.getByRole("link", { name: "hello" }).click();
    await inspectDialog(button(page, "Settings"), "Title");
    await inspectDialog(button(page, "Versions"), "Restore version");

    await button(page, "Preview as a person").click();
    await inspect(MARKUP, page.getByRole("dialog"));
    await page.getByRole("dialog").getByText(MARKUP).click();
    await inspect(`Hello ${MARKUP}`, email(page));
    const preview = page.getByRole("region", { name: "Preview" });
    for (const name of ["SMS", "Push", "In-app", "Webhook"]) {
      await page.getByRole("tab", { name }).click();
      await inspect(`Hello ${MARKUP}`, preview);
    }
    await page.getByRole("tab", { name: "Files" }).click();
    await page.getByRole("tab", { name: "Data" }).click();
    await inspect(`${MARKUP} stands in`);
    await page.getByRole("tab", { name: "Contract" }).click();
    await inspect("customer.first_name", preview);
  });

  it("of a new send is accessible, and shows a file's markup as text", async () => {
    const { page } = studio;
    await visit("/sends/new?template=short", "Know before you send");
    await upload(page, FILE);
    await shown(page, MARKUP);
    await inspect("1 ready, 1 lacks customer.first_name");
    await inspectDialog(page.getByRole("button", { name: /1 lacks/ }), MARKUP);
    await inspectDialog(button(page, "Preview"), `Hello ${MARKUP}`);
    await inspectDialog(button(page, "Send 1 message"), "Another 1 would fail");

    await button(page, "Stored people").click();
    await button(page, "Add a condition").click();
    await button(page, "Later").click();
    await inspect("Finish each condition");
  });

  it("of sends, campaigns and deliveries is accessible, and shows sent markup as text", async () => {
    const { page } = studio;
    await visit("/sends", "hello");
    await visit(`/sends/${ids.send}`, "customer.first_name");
    await inspectDialog(button(page, "Retry failures"), "Profiles are read afresh");
    await visit("/campaigns", "onboarding");
    await visit("/campaigns/onboarding", "Step 3");
    await button(page, "Pause").click();
    await inspect("wait until you resume it");
    await button(page, "Resume").click();
    await shown(page, /^Active$/);
    await button(page, "Cancel journeys").click();
    await button(page.getByRole("dialog"), "Cancel journeys").click();
    await shown(page, /^Cancelled$/);
    await visit("/campaigns/stuck", "event.plan is missing");
    await button(page, "Retry journeys").click();
    await shown(page, "1 journey will go on");
    await visit("/deliveries", "nameless@example.com");
    await visit(`/deliveries/${ids.failed}`, "customer.first_name is missing");
    await visit(`/deliveries/${ids.sent}`, `Hello ${MARKUP}`);
    await shown(email(page), `Hello ${MARKUP}`);
    await visit("/outbox", `Hello ${MARKUP}`);
  });

  it("of people and the rest is accessible, and shows a name's markup as text", async () => {
    const { page } = studio;
    await visit("/people", MARKUP);
    await inspectDialog(button(page, "Import people"), "Drop a file");
    await visit(`/people/${ids.person}`, "signed_up");
    expect(await page.getByRole("heading", { level: 1 }).textContent()).toBe(MARKUP);
    await inspectDialog(button(page, "Erase"), MARKUP);
    await inspectDialog(page.getByRole("button", { name: /^Search/ }), "New send");
    await inspectDialog(button(page, "Unsubscribe"), "Transactional messages still go");
    await visit("/suppressions", MARKUP);
    await inspectDialog(button(page, "Add addresses"), "one a line");
    await inspectDialog(button(page, "Lift +14155550123"), MARKUP);
    await visit("/providers", "Active");
    await visit("/nowhere", "There is no such page");
    await signOut(page);
    await inspect("Sign in to Dearly");

    await page.locator("form").evaluate((form) => form.append(document.createElement("button")));
    expect(await seriousViolations(page)).toEqual([expect.stringContaining("button-name")]);
  });
});
