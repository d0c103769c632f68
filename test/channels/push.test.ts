import { constants } from "node:http2";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { makeProject } from "../support/project.js";
import { envelope, go, own, providerFrom } from "./envelopes.js";
import { apnsError, startApns } from "./servers/apns.js";
import { fcmError, startFcm } from "./servers/fcm.js";
import { startWebPush } from "./servers/web-push.js";

const IPHONE = { platform: "ios", token: "ab".repeat(32) };
const ANDROID = { platform: "android", token: "android-1" };
const FULL = {
  title: "On its way",
  body: '32" screen',
  image: "https://example.com/a.png",
  url: "https://example.com/orders/1",
  badge: 2,
  sound: "default",
  data: { order: 7, items: ["a"] },
};

async function connect(start, settings = {}) {
  const server = await own(start());
  const provider = await providerFrom({ ...server.settings, ...settings });
  const send = (device, message = FULL, more = {}) =>
    provider.send(envelope({ channel: "push", ...message }, { to: device.token, device, ...more }), go);
  return { server, send };
}

afterEach(() => vi.useRealTimers());

describe("FCM", () => {
  test("carries every field, with data as text", async () => {
    const { server, send } = await connect(startFcm);
    vi.setSystemTime(Date.now());
    await send(ANDROID, FULL, { expiresAt: Date.now() + 60_000 });
    expect(server.received[0].message).toEqual({
      token: "android-1",
      notification: { title: FULL.title, body: FULL.body, image: FULL.image },
      data: { order: "7", items: '["a"]', url: FULL.url },
      android: { priority: "high", ttl: "60s", notification: { sound: "default", notification_count: 2 } },
    });
  });

  test("shares one access token, and renews one that is refused, once", async () => {
    const { server, send } = await connect(startFcm);
    await Promise.all([send(ANDROID), send(ANDROID), send(ANDROID)]);
    expect(server.accessTokens.size).toBe(1);
    server.accessTokens.clear();
    expect(await send(ANDROID)).toMatchObject({ outcome: "sent" });
    server.fail(fcmError(403, "PERMISSION_DENIED"), { times: 5 });
    expect(await send(ANDROID)).toMatchObject({ outcome: "stop" });
    expect([server.received.length, server.refused.length]).toEqual([4, 2]);
  });

  test("reads its credentials from a file that Windows saved", async () => {
    const server = await own(startFcm());
    const dir = makeProject({ "key.json": Buffer.from(`\uFEFF${server.credentials()}`, "utf16le") });
    await (await providerFrom({ ...server.settings, credentials: "key.json" }, { dir })).verify();
    expect(server.accessTokens.size).toBe(1);
    const missing = providerFrom({ ...server.settings, credentials: join(dir, "none.json") });
    await expect(missing).rejects.toThrow("Provider main: credentials is neither a key nor a file");
  });
});

describe("APNs", () => {
  test("sends an alert, or a background push when there is nothing to show", async () => {
    const { server, send } = await connect(startApns);
    await send(IPHONE);
    await send(IPHONE, { data: { sync: true } });
    const [alert, background] = server.received;
    expect(alert.payload).toEqual({
      aps: { alert: { title: FULL.title, body: FULL.body }, badge: 2, sound: "default", "mutable-content": 1 },
      ...FULL.data,
      url: FULL.url,
      image: FULL.image,
    });
    expect(background.payload).toEqual({ aps: { "content-available": 1 }, sync: true });
    expect(background.headers["apns-push-type"]).toBe("background");
    expect(server.connections).toBe(1);
  });

  test("starts and ends a Live Activity, at the activity's own token", async () => {
    const { server, send } = await connect(startApns);
    const activity = { token: "cd".repeat(80), contentState: { stops: 3 } };
    const start = { ...activity, event: "start", attributesType: "Ride", attributes: { car: "blue" } };
    await send(IPHONE, { title: "Ride", liveActivity: start });
    await send(IPHONE, { liveActivity: { ...activity, event: "end", dismissalDate: 1_900_000_000 } });
    expect(server.receivedBy(activity.token).map(({ payload }) => payload.aps)).toMatchObject([
      { event: "start", "content-state": { stops: 3 }, "attributes-type": "Ride", attributes: { car: "blue" } },
      { event: "end", "dismissal-date": 1_900_000_000 },
    ]);
  });

  test("keeps its token for at least 20 minutes and under an hour, unless Apple says that it has expired", async () => {
    const { server, send } = await connect(startApns);
    const start = Date.now();
    for (const minutes of [0, 20, 59]) {
      vi.setSystemTime(start + minutes * 60_000);
      await send(IPHONE);
    }
    server.fail(apnsError(403, "ExpiredProviderToken"));
    await send(IPHONE);
    await send(IPHONE);
    const tokens = server.received.map(({ headers }) => headers.authorization);
    expect(tokens.map((token) => tokens.indexOf(token))).toEqual([0, 0, 2, 3]);
  });

  test("retries a push that the server says it did not take, on a new connection after GOAWAY", async () => {
    const { server, send } = await connect(startApns);
    server.server.prependOnceListener("stream", (stream) => {
      stream.on("error", () => {}).close(constants.NGHTTP2_REFUSED_STREAM);
      stream.session.goaway();
    });
    server.fail("stall", { to: "ee".repeat(32) });
    expect(await send({ ...IPHONE, token: "ee".repeat(32) })).toMatchObject({ outcome: "retry" });
    await expect.poll(async () => (await send(IPHONE)).outcome).toBe("sent");
    expect([server.connections, server.received.length]).toEqual([2, 1]);
  });

  test("never puts a token that is not hexadecimal in the path", async () => {
    const { server, send } = await connect(startApns);
    expect(await send({ ...IPHONE, token: "../x" })).toMatchObject({ outcome: "fail", reason: "invalid_address" });
    expect(server.connections).toBe(0);
  });
});

describe("Web Push", () => {
  test("gives the browser every field, and reuses its token", async () => {
    const { server, send } = await connect(startWebPush);
    await send(server.subscribe());
    await send(server.subscribe());
    const [first, second] = server.received;
    const { sound, ...shown } = FULL;
    expect(first.payload).toEqual(shown);
    expect(second.headers.authorization).toBe(first.headers.authorization);
  });

  test("takes the largest payload that fits a record, and not a byte more", async () => {
    const { server, send } = await connect(startWebPush);
    const sized = (bytes) => send(server.subscribe(), { body: "x".repeat(bytes - '{"body":""}'.length) });
    expect(await sized(3993)).toMatchObject({ outcome: "sent" });
    expect(await sized(3994)).toMatchObject({ outcome: "fail", reason: "too_large" });
  });

  test("fails a subscription whose keys are broken, and refuses a VAPID pair that does not match", async () => {
    const { server, send } = await connect(startWebPush);
    const device = server.subscribe();
    const broken = { ...device, keys: { ...device.keys, p256dh: "AAAA" } };
    expect(await send(broken)).toMatchObject({ outcome: "fail", reason: "invalid_address" });
    await expect(providerFrom({ ...server.settings, public_key: device.keys.p256dh })).rejects.toThrow("not a VAPID");
  });
});
