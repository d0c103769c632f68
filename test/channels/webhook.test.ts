import { describe, expect, test, vi } from "vitest";
import { guardedFetch, isPublicAddress } from "../../shared/channels/http/guarded-fetch.js";
import { retryAfterMs } from "../../shared/channels/http/hand-off.js";
import { envelope, go, own, providerFrom } from "./envelopes.js";
import { startService } from "./servers/service.js";
import { startWebPush } from "./servers/web-push.js";
import { newSecret, startWebhook } from "./servers/webhook.js";

// Every name is this machine, so that no test here can reach another, even if the guard were broken.
vi.mock("node:dns", () => ({
  lookup: (_host, { all }, done) =>
    all ? done(null, [{ address: "127.0.0.1", family: 4 }]) : done(null, "127.0.0.1", 4),
}));

const hook = (message = {}) => envelope({ channel: "webhook", headers: {}, body: { text: "Hi" }, ...message });

describe("webhooks", () => {
  test("keep their id across attempts, and are signed with each secret while one replaces another", async () => {
    const server = await own(startWebhook());
    const provider = await providerFrom({ ...server.settings, secret: [newSecret(), server.settings.secret] });
    server.fail({ status: 503 });
    await provider.send(hook(), go);
    await provider.send(hook({ headers: { "Webhook-Id": "mine" } }), go);
    expect([...server.refused, ...server.received].map(({ headers }) => headers["webhook-id"])).toEqual([
      "abc-1",
      "abc-1",
    ]);
  });

  test("give the provider's own headers only to its own origin", async () => {
    const ours = await own(startWebhook());
    const theirs = await own(startWebhook(ours.settings.secret));
    const provider = await providerFrom({ ...ours.settings, headers: { Authorization: "Bearer ours" } });
    await provider.send(hook({ url: `${ours.url}/other` }), go);
    await provider.send(hook({ url: `${theirs.url}/hook`, headers: { "X-Note": "hi" } }), go);
    expect(ours.received[0].headers.authorization).toBe("Bearer ours");
    expect(theirs.received[0].headers).toMatchObject({ "x-note": "hi" });
    expect(theirs.received[0].headers.authorization).toBeUndefined();
  });

  test("read Retry-After as seconds or as a date", () => {
    const wait = (value) => retryAfterMs({ headers: { "retry-after": value } });
    expect([wait("3"), wait("soon"), wait(undefined), wait(new Date(0).toUTCString())]).toEqual([
      3000,
      undefined,
      undefined,
      0,
    ]);
    expect(wait(new Date(Date.now() + 600_000).toUTCString())).toBeGreaterThan(500_000);
  });
});

describe("the guard on URLs that come from data", () => {
  test("knows which addresses are public", () => {
    const ipv4 = [
      "0.0.0.0",
      "10.1.2.3",
      "100.64.0.1",
      "127.8.8.8",
      "169.254.0.7",
      "172.16.0.1",
      "192.168.1.1",
      "224.0.0.1",
    ];
    const ipv6 = ["::", "::1", "fe80::1", "fd00::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "::a00:1"];
    expect([...ipv4, ...ipv6].filter(isPublicAddress)).toEqual([]);
    expect(["172.32.0.1", "::ffff:172.32.0.1", "2a00::1"].every(isPublicAddress)).toBe(true);
  });

  test.each(["127.0.0.1", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]", "localhost", "hooks.example.test"])(
    "makes no connection to this machine as %s",
    async (host) => {
      const server = await own(startWebhook());
      const url = `https://${host}:${new URL(server.url).port}/hook?key=s3cret`;
      const provider = await providerFrom({ type: "webhook", secret: newSecret() }, { allowPrivateUrls: false });
      const result = await provider.send(hook({ url }), go);
      expect(result).toMatchObject({
        outcome: "fail",
        reply: expect.stringMatching(/private address.*allow_private_urls/),
      });
      expect(result.reply).not.toContain("s3cret");
      expect(server.connections).toBe(0);
    },
  );

  test("refuses plain http, and schemes that are not the web's", async () => {
    const { port } = new URL((await own(startWebhook())).url);
    await expect(guardedFetch(`http://hooks.example.test:${port}`, { allowPrivate: false })).rejects.toThrow(
      "not https",
    );
    await expect(guardedFetch("data:text/plain,hi", { allowPrivate: true })).rejects.toThrow("should start with https");
  });

  test("covers a browser's push endpoint, but not the URL in the operator's own settings", async () => {
    const [pushes, hooks] = [await own(startWebPush()), await own(startWebhook())];
    const guarded = (server) => providerFrom(server.settings, { allowPrivateUrls: false });
    const device = pushes.subscribe();
    const push = envelope({ channel: "push", body: "Hi" }, { to: device.token, device });
    expect(await (await guarded(pushes)).send(push, go)).toMatchObject({ outcome: "fail" });
    expect(pushes.connections).toBe(0);
    expect(await (await guarded(hooks)).send(hook(), go)).toMatchObject({ outcome: "sent" });
  });

  test("follows no redirect, and reads no more than its limit", async () => {
    const target = await own(startService(() => ({ status: 200, body: "x".repeat(5000) })));
    const redirect = await own(startService(() => ({ status: 307, headers: { location: target.url } })));
    expect(await guardedFetch(redirect.url, { allowPrivate: true })).toMatchObject({ status: 307, ok: false });
    expect(target.connections).toBe(0);
    await expect(guardedFetch(target.url, { allowPrivate: true, maxBytes: 4999 })).rejects.toMatchObject({
      fault: "too_large",
    });
  });
});
