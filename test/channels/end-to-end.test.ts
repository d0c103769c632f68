import { expect, test } from "vitest";
import { preflight } from "../../shared/index.js";
import { RECEIPT, shared, useShop } from "../consent/harness.js";
import { apnsError, startApns } from "./servers/apns.js";
import { fcmError, startFcm } from "./servers/fcm.js";
import { startTwilio } from "./servers/twilio.js";
import { startWebPush } from "./servers/web-push.js";
import { startWebhook } from "./servers/webhook.js";

const starts = [startTwilio, startFcm, startApns, startWebPush, startWebhook];
const [twilio, fcm, apns, web, hooks] = await Promise.all(starts.map((start) => shared(start())));

/** What the plugin's provider does with each text in turn. */
const pagerScript = [];
const pager = {
  channels: ["sms"],
  create: ({ prefix }) => ({ send: ({ message }) => pagerScript.shift()(prefix + message.body) }),
};

const { api, smtp, requestOf, deliver, fates } = await useShop({
  providers: {
    texts: twilio.settings,
    android: fcm.settings,
    ios: apns.settings,
    web: web.settings,
    hooks: hooks.settings,
    pager: { type: "pager", prefix: "Page: " },
  },
  plugins: [{ providers: { pager } }],
  allow_private_urls: true,
});

const PUSH = { push: { title: "Hello", body: "Hi" } };
const android = (token) => ({ platform: "android", token });
const iphone = (digit) => ({ platform: "ios", token: digit.repeat(64) });

async function personWith(id, devices, attributes = {}) {
  await api.post("/v1/people", { id, email: `${id}@example.com`, attributes, devices });
  return { id };
}

const outcomesOf = ({ devices }) => Object.fromEntries(devices.map(({ token, outcome }) => [token, outcome]));

test("one send reaches a person on every channel and each kind of device, and the ledger shows each", async () => {
  const product = `Kit's 32" Tea & Jam`;
  const devices = [android("ada-1"), iphone("a"), web.subscribe()];
  const ada = await personWith("ada", devices, { phone: "+14155550123" });
  const body = "{{ trigger.product }}";
  const everywhere = {
    email: { from: "shop@example.com", subject: body, text: "Hi" },
    sms: { body },
    push: { body },
    webhook: { body: { text: body } },
    in_app: { body },
  };
  const deliveries = await deliver(everywhere, ada, { trigger: { product } });

  expect(deliveries.map(({ channel, status }) => `${channel} ${status}`)).toEqual(
    Object.keys(everywhere).map((channel) => `${channel} sent`),
  );
  expect(outcomesOf(deliveries[2])).toEqual(Object.fromEntries(devices.map(({ token }) => [token, "sent"])));
  expect((await smtp.parse(smtp.received[0])).subject).toBe(product);
  for (const server of [twilio, fcm, apns, web, hooks]) expect(server.received).toMatchObject([{ text: product }]);
  expect((await api.get("/v1/people/ada/inbox")).items).toMatchObject([{ body: product, delivery: deliveries[4].id }]);
});

test("of two tokens, the one that is UNREGISTERED is retired and the other gets one push", async () => {
  const bo = await personWith("bo", [android("bo-old"), android("bo-new")]);
  fcm.fail(fcmError(404, "NOT_FOUND", "UNREGISTERED"), { to: "bo-old" });
  const [first] = await deliver(PUSH, bo);
  expect([first.status, outcomesOf(first)]).toEqual(["sent", { "bo-old": "retired", "bo-new": "sent" }]);
  expect(fcm.receivedBy("bo-new")).toHaveLength(1);
  expect(outcomesOf((await deliver(PUSH, bo))[0])).toEqual({ "bo-new": "sent" });
  expect(fcm.receivedBy("bo-old")).toEqual([]);
});

test("a retry goes only to the device that lacks the push", async () => {
  const devices = [android("cy-1"), iphone("c"), web.subscribe()];
  apns.fail(apnsError(429, "TooManyRequests"), { times: 2 });
  expect(await fates(PUSH, await personWith("cy", devices))).toEqual(["sent"]);
  expect([fcm, apns, web].map((server, at) => server.receivedBy(devices[at].token).length)).toEqual([1, 1, 1]);
  expect(apns.refused).toHaveLength(2);
});

test("a Live Activity goes to its own token and to no device", async () => {
  const di = await personWith("di", [android("di-1"), iphone("d")]);
  const live_activity = { event: "update", token: "e".repeat(160), content_state: { stops: 2 } };
  expect(await fates({ push: { live_activity } }, di)).toEqual(["sent"]);
  expect(apns.received.at(-1)).toMatchObject({
    to: live_activity.token,
    payload: { aps: { "content-state": { stops: 2 } } },
  });
  expect([...fcm.receivedBy("di-1"), ...apns.receivedBy(iphone("d").token)]).toEqual([]);
});

test("preflight knows what is too large, and the largest push that it passes suits every service", async () => {
  const eve = await personWith("eve", [android("eve-1"), iphone("f"), web.subscribe()], { phone: "+14155550124" });
  const body = "{{ trigger.text }}";
  const push = {
    title: "Hi",
    body,
    image: "https://example.com/a.png",
    url: "https://example.com",
    data: { deep: { a: '"' } },
  };
  const sized = (length) => ({ trigger: { text: "x".repeat(length) } });
  const check = (fields, length) => preflight(api.dearly, { ...requestOf(fields, eve), ...sized(length) });

  const report = await check({ sms: { body }, push }, 5000);
  expect([report.counts.failed, [...new Set(report.groups.map(({ code }) => code))]]).toEqual([2, ["too_large"]]);
  let longest = 0;
  for (let step = 2048; step >= 1; step /= 2) if ((await check({ push }, longest + step)).counts.ready) longest += step;
  expect(longest).toBeGreaterThan(3500);
  expect(Object.values(outcomesOf((await deliver({ push }, eve, sized(longest)))[0]))).toEqual([
    "sent",
    "sent",
    "sent",
  ]);
});

test("a template can name a plugin's provider, whose results and faults count like any other's", async () => {
  const page = { kind: "transactional", sms: { body: "Fire", provider: "pager" } };
  pagerScript.push(
    () => ({ outcome: "retry", reply: "Busy" }),
    (text) => ({ outcome: "sent", reply: text, providerMessageId: "page-1" }),
    () => Promise.reject(new Error("Socket hang up")),
    () => ({ outcome: "delivered" }),
    () => ({ outcome: "suppress", reply: "No such pager" }),
  );
  const [sent] = await deliver(page, "+14155550125");
  expect(sent).toMatchObject({ status: "sent", provider: "pager", reply: "Page: Fire" });
  expect(await api.post("/v1/feedback", { type: "delivered", provider_message_id: "page-1" })).toMatchObject({
    delivery: sent.id,
  });
  for (const fate of ["connection_lost", "connection_lost", "rejected", "suppressed"]) {
    expect(await fates(page, "+14155550125")).toEqual([fate]);
  }
  expect(await fates(RECEIPT, "fay@example.com")).toEqual(["sent"]);
});

test("an application lists, marks and deletes a person's inbox, and no one else's", async () => {
  const [gus, hal] = [await personWith("gus", []), await personWith("hal", [])];
  for (const body of ["One", "Two", "Three"]) await deliver({ in_app: { body, data: { kind: "note" } } }, [gus, hal]);
  const inbox = (who, query = "") => api.get(`/v1/people/${who}/inbox${query}`);

  const first = await inbox("gus", "?limit=2");
  expect(first).toMatchObject({
    unread: 3,
    items: [{ body: "Three", data: { kind: "note" }, read_at: null }, { body: "Two" }],
  });
  expect(await inbox("gus", `?cursor=${first.next_cursor}`)).toMatchObject({
    items: [{ body: "One" }],
    next_cursor: null,
  });

  const [three, two] = first.items.map(({ id }) => id);
  expect(await api.post("/v1/people/hal/inbox/read", { ids: [three] })).toEqual({ unread: 3 });
  await api.delete(`/v1/people/hal/inbox/${two}`);
  expect(await api.post("/v1/people/gus/inbox/read", { ids: [three] })).toEqual({ unread: 2 });
  expect((await inbox("gus", "?unread=true")).items).toMatchObject([{ body: "Two" }, { body: "One" }]);
  expect(await api.delete(`/v1/people/gus/inbox/${two}`)).toEqual({ unread: 1 });
  expect(await api.post("/v1/people/gus/inbox/read")).toEqual({ unread: 0 });

  await api.post("/v1/batch", { operations: [{ action: "merge", primary: gus, secondary: hal }] });
  expect(await inbox("gus")).toMatchObject({ unread: 3, items: { length: 5 } });
});
