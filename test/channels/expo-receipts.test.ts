import { describe, expect, test } from "vitest";
import { getDelivery } from "../../shared/index.js";
import { shared, useShop } from "../consent/harness.js";
import { waitFor } from "../support/wait.js";
import { feedbackOf } from "./feedback-calls.js";
import { allowOnlyLoopback } from "./loopback-only.js";
import { expoFailure, expoToken, startExpo } from "./servers/expo.js";
import { startFcm } from "./servers/fcm.js";

allowOnlyLoopback();

const [expo, fcm] = await Promise.all([shared(startExpo()), shared(startFcm())]);
const { api, url, deliver } = await useShop({
  providers: { fcm: fcm.settings, expo: { ...expo.settings, receipts_after: "50ms" } },
});
const { newsOf } = feedbackOf(api, url);

describe("Expo", () => {
  const PUSH = { push: { body: "Hi" } };
  const android = (token) => ({ platform: "android", token });
  const pending = async () => (await api.dearly.db.rows("SELECT FROM pending_receipts")).length;
  const outcomesOf = async ({ id }) => (await getDelivery(api.dearly, id)).devices.map(({ outcome }) => outcome).sort();

  async function pushTo(id, tokens) {
    await api.post("/v1/people", { id, devices: tokens.map(android) });
    const [delivery] = await deliver(PUSH, { id });
    return delivery;
  }

  async function answer(token, receipt) {
    expo.receipts.set(expo.receivedBy(token).at(-1).id, receipt);
    await waitFor(async () => (await pending()) === 0);
  }

  test("takes its own tokens and no others, and a receipt that comes late still retires a dead one", async () => {
    const token = expoToken("dee");
    const delivery = await pushTo("dee", [token, "dee-fcm"]);
    expect([fcm, expo].map(({ received }) => received.map(({ to }) => to))).toEqual([["dee-fcm"], [token]]);
    await waitFor(() => expo.asked.length >= 2);
    await answer(token, expoFailure("DeviceNotRegistered"));
    expect([await outcomesOf(delivery), await newsOf(delivery)]).toEqual([["retired", "sent"], []]);
    expect(await outcomesOf((await deliver(PUSH, { id: "dee" }))[0])).toEqual(["sent"]);
  });

  test("a push that reached no device has bounced, and a token that was registered since stays", async () => {
    const token = expoToken("eli");
    const delivery = await pushTo("eli", [token]);
    await api.post("/v1/people/eli/devices", android(token));
    await answer(token, expoFailure("DeviceNotRegistered"));
    expect(await newsOf(delivery)).toEqual(["bounced"]);
    expect((await api.get("/v1/people/eli")).devices).toMatchObject([{ retired_at: null }]);
  });

  test("erasing a person forgets the token that waits for a receipt", async () => {
    await pushTo("flo", [expoToken("flo")]);
    expect(await pending()).toBe(1);
    await api.delete("/v1/people/flo");
    expect(await pending()).toBe(0);
  });
});
