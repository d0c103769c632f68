import { randomUUID } from "node:crypto";
import Telnyx from "telnyx";
import { describe, expect, test } from "vitest";
import { shared, useShop } from "../consent/harness.js";
import { feedbackOf } from "./feedback-calls.js";
import { allowOnlyLoopback } from "./loopback-only.js";
import { nowInSeconds } from "./servers/service.js";
import { startTelnyx } from "./servers/telnyx.js";

allowOnlyLoopback();

const telnyx = await shared(startTelnyx());
const { api, url, deliver, fates } = await useShop({ providers: { telnyx: telnyx.settings } });
const { post, newsOf, statusOf, causeOf } = feedbackOf(api, url);

describe("Telnyx", () => {
  const TEXT = { kind: "transactional", sms: { body: "Hi" } };
  const judge = new Telnyx({
    apiKey: "KEYmadeup",
    baseURL: telnyx.url,
    publicKey: telnyx.settings.webhook_key,
    clientID: null,
    clientSecret: null,
  });

  /** Dearly must take what the SDK takes, and refuse what it refuses. */
  async function call(path, { body, headers }) {
    const isGenuine = await judge.webhooks.unwrap(body, { headers }).then(Boolean, () => false);
    expect(await post(path, { body, headers })).toBe(isGenuine ? 200 : 403);
    return isGenuine;
  }

  async function text(to, template = TEXT) {
    const [delivery] = await deliver(template, to);
    const { id, body } = telnyx.received.at(-1);
    const finalized = (status, code, { at, title = "No" } = {}) => {
      const payload = {
        id,
        from: { phone_number: body.from },
        to: [{ phone_number: to, status }],
        errors: code ? [{ code, title }] : [],
      };
      return telnyx.signed("message.finalized", payload, at);
    };
    return { delivery, path: body.webhook_url.split("/callbacks/")[1], finalized };
  }

  test("reports on a text, unless the call is altered or old", async () => {
    const { delivery, path, finalized } = await text("+14155550131");
    const genuine = finalized("delivered");
    expect(await call(path, { ...genuine, body: genuine.body.replace("delivered", "delivery_failed") })).toBe(false);
    expect(await call(path, finalized("delivery_failed", "40001", { at: nowInSeconds() - 600 }))).toBe(false);
    expect([await call(path, genuine), await newsOf(delivery)]).toEqual([true, ["delivered"]]);
  });

  test("a landline is suppressed, and a sender that is not registered is held", async () => {
    const landline = await text("+14155550132");
    await call(landline.path, landline.finalized("delivery_failed", "40001"));
    expect(await causeOf("+14155550132")).toBe("hard_bounce");

    const { delivery, path, finalized } = await text("+14155550133", {
      ...TEXT,
      sms: { body: "Hi", sender: "+15005550007" },
    });
    await call(path, finalized("sending_failed", "40010"));
    expect(await statusOf(delivery)).toBe("failed");
    const health = (await api.get("/v1/providers")).items.find(({ name }) => name === "telnyx");
    expect(health).toMatchObject({ label: "Telnyx", held_senders: [{ sender: "+15005550007" }] });
  });

  test.each([
    ["+14155550135", "Blocked due to STOP message", "opted_out"],
    ["+14155550136", "Number not registered for 10DLC", undefined],
  ])("a report of 40300 to %s is an opt-out only if it says so: %s", async (to, title, cause) => {
    const { delivery, path, finalized } = await text(to);
    await call(path, finalized("delivery_failed", "40300", { title }));
    expect([await newsOf(delivery), await causeOf(to)]).toEqual([["bounced"], cause]);
  });

  test("STOP and START change the suppression list", async () => {
    const from = { phone_number: "+14155550134" };
    const says = (more) =>
      call("telnyx/telnyx", telnyx.signed("message.received", { id: randomUUID(), from, ...more }));
    await says({ text: "Arrêt", autoresponse_type: "STOP" });
    expect(await fates(TEXT, from.phone_number)).toEqual(["suppressed"]);
    await says({ text: "Start!", autoresponse_type: null });
    expect(await fates(TEXT, from.phone_number)).toEqual(["sent"]);
  });
});
