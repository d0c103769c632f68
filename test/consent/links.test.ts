import axe from "axe-core";
import { describe, expect, onTestFinished, test } from "vitest";
import { audienceOf, send } from "../../shared/index.js";
import { messageLinks } from "../../shared/pipeline/consent/links.js";
import { importPeople } from "../../shared/pipeline/ingest/import.js";
import { startTwilio } from "../channels/servers/twilio.js";
import { launchBrowser, needsBrowser } from "../support/browser.js";
import { OFFER, RECEIPT, shared, TEXT, useShop } from "./harness.js";

const twilio = await shared(startTwilio());
const topics = { offers: { name: "Offers & <deals>" }, tips: { name: "Tips" } };
const { api, smtp, url, requestOf, deliver, fates } = await useShop({
  topics,
  mail: { concurrency: 1 },
  providers: { texts: twilio.settings },
});

const LINKS = `<p>Hi {{ customer.name | default: "you" }}</p><a href="{% view_in_browser_url %}">View</a>
  <a href="{% manage_subscription_preferences_url %}">Choose</a> {% unsubscribe %}`;
const ONE_CLICK = new URLSearchParams({ "List-Unsubscribe": "One-Click" });

/** Sends a marketing email, and gives the links in what arrived. */
async function linksSentTo(row, fields = {}, html = LINKS) {
  const [{ to }] = await deliver({ email: { from: "shop@example.com", subject: "Sale", html }, ...fields }, row);
  const received = smtp.receivedBy(to).at(-1);
  const mail = await smtp.parse(received);
  const [view, preferences, unsubscribe] = [...mail.html.matchAll(/href="(.*?)"/g)].map(([, href]) => href);
  return { view, preferences, unsubscribe, html: mail.html, raw: received.raw.toString() };
}

const post = (link, body = ONE_CLICK) => fetch(link, { method: "POST", body, redirect: "manual" });
const left = async (who) =>
  (await api.get(`/v1/people/${who}/unsubscribes`)).items.map((one) => `${one.channel} ${one.topic}`);

describe("one-click unsubscribe", () => {
  test("GET and HEAD change nothing, and the POST succeeds twice, in either encoding", async () => {
    const { unsubscribe, preferences, raw } = await linksSentTo("ada@example.com");
    expect(raw).toContain(
      `List-Unsubscribe: <${unsubscribe}>\r\nList-Unsubscribe-Post: List-Unsubscribe=One-Click\r\n`,
    );
    for (const link of [unsubscribe, `${unsubscribe}?${ONE_CLICK}`, `${preferences}?leave=all`]) {
      for (const method of ["GET", "HEAD"]) expect((await fetch(link, { method })).status).toBe(200);
    }
    expect(await fates(OFFER, "ada@example.com")).toEqual(["sent"]);

    const multipart = new FormData();
    multipart.set("List-Unsubscribe", "One-Click");
    expect((await post(unsubscribe, multipart)).status).toBe(200);
    expect(await fates(OFFER, "ADA@example.com")).toEqual(["unsubscribed"]);
    expect((await post(unsubscribe)).status).toBe(200);
    expect(await left("ada@example.com")).toEqual(["email *"]);
  });

  test("leaves one topic on one channel, and never stops a receipt, which has no such header", async () => {
    const bo = { id: "bo", email: "bo@example.com", phone: "+14155550101" };
    await post((await linksSentTo(bo, { topic: "offers" })).unsubscribe);
    expect(await fates({ ...OFFER, ...TEXT, topic: "offers" }, bo)).toEqual(["unsubscribed", "sent"]);
    expect(await fates({ ...OFFER, topic: "tips" }, bo)).toEqual(["sent"]);
    expect(await fates({ ...RECEIPT, topic: "offers" }, bo)).toEqual(["sent"]);
    expect(smtp.received.at(-1).raw.toString()).not.toContain("List-Unsubscribe");
  });

  test("outlives an import, a new address and the deletion of the profile", async () => {
    const importing = (attributes) =>
      importPeople(api.dearly, audienceOf([{ attributes: { id: "cy", ...attributes } }]));
    await importing({ email: "cy@example.com", name: "Cy" });
    await post((await linksSentTo({ id: "cy" })).unsubscribe);
    await importing({ email: "cy@example.com", name: "Cyrus", unsubscribed: false });
    expect((await api.get("/v1/people/cy")).attributes.name).toBe("Cyrus");
    expect(await fates(OFFER, { id: "cy" })).toEqual(["unsubscribed"]);
    await importing({ email: "cyrus@example.com" });
    expect(await fates(OFFER, { id: "cy" })).toEqual(["unsubscribed"]);
    await api.delete("/v1/people/cy");
    expect(await fates(OFFER, ["cy@example.com", "cyrus@example.com"])).toEqual(["unsubscribed", "unsubscribed"]);
  });

  test("holds for a message that is already at the mail server's door", async () => {
    const { unsubscribe } = await linksSentTo("di@example.com");
    smtp.onStep = async ({ stage }) => void (stage === "data" && (await post(unsubscribe)));
    onTestFinished(() => smtp.heal());
    expect(await fates(OFFER, "di@example.com")).toEqual(["unsubscribed"]);
    expect(smtp.receivedBy("di@example.com")).toHaveLength(1);
  });

  test("a forged token changes nothing, and the real one shows no address", async () => {
    const { unsubscribe, view } = await linksSentTo("eve@example.com");
    const [token, viewToken] = [unsubscribe, view].map((link) => link.split("/").at(-1));
    const flipped = [...token].map(
      (letter, at) => token.slice(0, at) + (letter === "A" ? "B" : "A") + token.slice(at + 1),
    );
    const foreign = messageLinks("another key", "", "1", { address: "eve@example.com", channel: "email" }).unsubscribe;
    for (const forged of [...flipped, token.slice(0, -4), `${token}AAAA`, viewToken, foreign.slice(3), "x"]) {
      expect((await post(`${url}/u/${forged}`)).status).toBe(404);
    }
    expect((await post(`${url}/preferences/${flipped[0]}`, "leave=all")).status).toBe(404);
    expect((await fetch(`${url}/view/${token}`)).status).toBe(404);
    expect(await left("eve@example.com")).toEqual([]);
    expect(Buffer.from(token, "base64url").toString() + (await (await fetch(unsubscribe)).text())).not.toContain(
      "eve@",
    );
  });

  test("marketing email with no public URL is refused before it is stored", async () => {
    const dearly = { ...api.dearly, project: { ...api.dearly.project, publicUrl: undefined } };
    const before = await api.get("/v1/sends");
    await expect(send(dearly, requestOf(OFFER, "fay@example.com"))).rejects.toThrow("Set DEARLY_PUBLIC_URL");
    expect(await api.get("/v1/sends")).toEqual(before);
  });
});

test("view in browser shows the email as it was sent, until the person is erased", async () => {
  await api.post("/v1/people", { id: "gus", email: "gus@example.com", attributes: { name: "Gus" } });
  const { view, html } = await linksSentTo({ id: "gus" });
  await api.post("/v1/people", { id: "gus", attributes: { name: "August" } });
  expect(await (await fetch(view)).text()).toBe(html);
  expect(html).toContain("Hi Gus");
  await api.delete("/v1/people/gus");
  expect((await fetch(view)).status).toBe(410);
});

test("the API unsubscribes an address that has no profile, and brings back one channel at a time", async () => {
  const hal = { email: "hal@example.com" };
  await api.post("/v1/people/Hal@example.com/unsubscribes");
  expect(await fates(OFFER, hal)).toEqual(["unsubscribed"]);
  await api.delete("/v1/people/hal@example.com/unsubscribes?channel=email");
  expect(await fates(OFFER, hal)).toEqual(["sent"]);
  expect(await left("hal@example.com")).toEqual(["in_app *", "push *", "sms *", "webhook *"]);
  expect(await api.delete("/v1/people/hal@example.com/unsubscribes")).toEqual({ items: [] });
  expect((await api.call("POST", "/v1/people/nobody/unsubscribes")).status).toBe(404);
});

test.runIf(needsBrowser("the consent pages in a browser"))("the pages work in a browser", async () => {
  const ivy = { id: "ivy", email: "ivy@example.com", phone: "+14155550102" };
  await api.post("/v1/people", { id: ivy.id, email: ivy.email, attributes: { phone: ivy.phone } });
  const links = await linksSentTo(ivy, { topic: "offers" }, `${LINKS}<script>document.title = "ran"</script>`);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 320, height: 640 } });

  async function expectPage(text) {
    await page.getByText(text).waitFor();
    await page.evaluate(axe.source);
    for (const colorScheme of ["dark", "light"]) {
      await page.emulateMedia({ colorScheme });
      expect((await page.evaluate("axe.run()")).violations).toEqual([]);
    }
    // The second is only so when the policy lets the style sheet in.
    expect(await page.evaluate("[document.body.scrollWidth, getComputedStyle(document.body).margin]")).toEqual([
      320,
      "0px",
    ]);
  }
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const box = (group, name) => page.getByRole("group", { name: group }).getByLabel(name);

  await page.goto(links.view);
  expect(await page.title()).toBe("");
  await page.getByRole("link", { name: "Unsubscribe" }).click();
  await expectPage("Stop “Offers & <deals>” emails to i•••@example.com?");
  await press("Unsubscribe");
  await expectPage("You are unsubscribed");
  expect(await left("ivy")).toEqual(["email offers"]);

  await page.getByRole("link", { name: "Change what you get" }).click();
  expect(await box("Email", "Offers").isChecked()).toBe(false);
  await box("Email", "Offers").check();
  await box("Email", "Tips").uncheck();
  await box("Text messages", "Send me").uncheck();
  await press("Save");
  await expectPage("Your choices are saved");
  expect(await left("ivy")).toEqual(["email tips", "sms *"]);

  await press("Unsubscribe from everything");
  await page.getByText("unsubscribed from all").waitFor();
  expect(await fates({ ...OFFER, ...TEXT }, ivy)).toEqual(["unsubscribed", "unsubscribed"]);
  await box("Email", "Send me").check();
  await press("Save");
  await page.getByText("Your choices are saved").waitFor();
  expect(await fates({ ...OFFER, ...TEXT }, ivy)).toEqual(["sent", "unsubscribed"]);
});

describe("a choice that is older than the profile", () => {
  const IN_APP = { in_app: { body: "Sale" } };

  test("holds on every channel, and at a new address", async () => {
    await api.post("/v1/people/early@example.com/unsubscribes", {});
    await api.post("/v1/people", { id: "early", email: "Early@example.com" });
    await api.post("/v1/people", { id: "early", email: "later@example.com" });
    expect(await fates({ ...OFFER, ...IN_APP }, { id: "early" })).toEqual(["unsubscribed", "unsubscribed"]);
  });

  test("speaks only for texts when it was made under a phone, which may be shared", async () => {
    await api.post("/v1/people/+14155550161/unsubscribes", {});
    await api.post("/v1/people", { id: "housemate", email: "mate@example.com", attributes: { phone: "+14155550161" } });
    await api.post("/v1/people", { id: "housemate", attributes: { phone: "+14155550162" } });
    expect([await fates(OFFER, { id: "housemate" }), await fates(TEXT, { id: "housemate" })]).toEqual([
      ["sent"],
      ["unsubscribed"],
    ]);
  });

  test("can be made by a link that is older too", async () => {
    const { preferences } = await linksSentTo("lead@example.com");
    await api.post("/v1/people", { id: "lead", email: "lead@example.com" });
    await fetch(preferences, { method: "POST", body: new URLSearchParams({ leave: "all" }) });
    expect(await fates(IN_APP, { id: "lead" })).toEqual(["unsubscribed"]);
  });
});

test("a copy goes to no address that could not be the recipient", async () => {
  await api.put("/v1/suppressions/dead-copy@example.com", {});
  await api.post("/v1/people/left-copy@example.com/unsubscribes", {});
  const copies = { cc: "Dead-Copy@example.com, copy@example.com", bcc: "left-copy@example.com" };
  for (const fields of [RECEIPT, OFFER])
    await deliver({ ...fields, email: { ...fields.email, ...copies } }, "main@example.com");
  expect(smtp.receivedBy("main@example.com").map(({ to }) => to)).toEqual([
    ["main@example.com", "copy@example.com", "left-copy@example.com"],
    ["main@example.com", "copy@example.com"],
  ]);
});

test("a link unsubscribes the person that its recipient was merged into, at their other address", async () => {
  for (const id of ["first", "second", "third"])
    await api.post("/v1/people", { id, email: `${id}@merged.example.com` });
  const { unsubscribe } = await linksSentTo({ id: "first" });
  await api.post("/v1/people/merge", { primary: { id: "second" }, secondary: { id: "first" } });
  await api.post("/v1/people/merge", { primary: { id: "third" }, secondary: { id: "second" } });
  await fetch(unsubscribe, { method: "POST", body: ONE_CLICK });
  expect(await fates(OFFER, { id: "third" })).toEqual(["unsubscribed"]);
});
