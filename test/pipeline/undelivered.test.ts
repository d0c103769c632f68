import { expect, test, vi } from "vitest";
import { retrySend, send, waitForSend } from "../../shared/index.js";
import { callAsTwilio, startTwilio } from "../channels/servers/twilio.js";
import { shared, TEXT, useShop } from "../consent/harness.js";
import { waitFor } from "../support/wait.js";

const twilio = await shared(startTwilio());
const pool = { ...twilio.settings, from: undefined, messaging_service_sid: "MG00000000000000000000000000000007" };
const { api, requestOf, deliver, fates } = await useShop({
  providers: { texts: twilio.settings, pool },
  // No probe comes by itself.
  delivery: { retry_base: "1h", retry_max: "1h" },
});

let serial = 0;
const newPhone = () => `+1415555${2000 + serial++}`;
const textWith = (fields) => ({ sms: { ...TEXT.sms, ...fields } });
const provider = async (name = "texts") => (await api.get("/v1/providers")).items.find((item) => item.name === name);
const probeNow = () =>
  api.dearly.db.rows("UPDATE provider_states SET probe_at = now(); UPDATE sender_holds SET probe_at = now()");

async function report({ sid, form }, ErrorCode: string) {
  const fields = { MessageSid: sid, To: form.To, From: form.From ?? "+12025550100", MessageStatus: "undelivered" };
  expect((await callAsTwilio(form.StatusCallback, { ...fields, ErrorCode })).status).toBe(200);
}

test.each(["30001", "30002"])(
  "%s by callback pauses the provider, and a retry sends the text once more",
  async (code) => {
    const phone = newPhone();
    const [{ send: id }] = await deliver(TEXT, phone);
    const [first] = twilio.receivedBy(phone);
    await report(first, code);
    expect(await provider()).toMatchObject({ state: "paused", paused_reason: expect.stringContaining(code) });
    expect((await api.get(`/v1/sends/${id}`)).counts).toMatchObject({ sent: 0, failed: 1 });

    expect((await retrySend(api.dearly, id, { verify: true })).retried).toBe(1);
    await waitForSend(api.dearly, id);
    await report(first, code);
    expect((await api.get(`/v1/sends/${id}`)).counts).toMatchObject({ sent: 1, failed: 0 });
    expect([twilio.receivedBy(phone).length, (await provider()).state]).toEqual([2, "ok"]);
  },
);

test("30034 holds that sender until a probe has had time for its callback", async () => {
  const unregistered = textWith({ sender: "+12025550142" });
  await deliver(unregistered, newPhone());
  await report(twilio.received.at(-1), "30034");
  const hold = { sender: "+12025550142", reason: expect.stringContaining("30034") };
  expect(await provider()).toMatchObject({ state: "ok", held_senders: [hold] });
  expect((await api.call("GET", "/metrics")).body).toContain(
    'dearly_sender_held{provider="texts",sender="+12025550142"} 1',
  );
  expect(await fates(TEXT, newPhone())).toEqual(["sent"]);

  // Only a sweep finds a scheduled send, and that also tells the worker of the hold.
  const request = requestOf(unregistered, Array.from({ length: 6 }, newPhone));
  const { id } = (await send(api.dearly, { ...request, at: new Date(Date.now() + 1000) })).send;
  const heldWith = (sent: number) =>
    waitFor(async () => {
      const shown = await api.get(`/v1/sends/${id}`);
      const isIdle = (await api.dearly.db.rows("SELECT FROM batches WHERE due_at <= now()")).length === 0;
      return isIdle && shown.counts.sent + shown.counts.failed === sent && shown.paused_providers[0];
    });
  expect(await heldWith(0)).toMatchObject({ name: "texts", ...hold });

  await probeNow();
  await heldWith(1);
  await report(twilio.received.at(-1), "30034");
  await probeNow();
  await heldWith(2);
  await probeNow();
  expect((await waitForSend(api.dearly, id)).counts).toMatchObject({ failed: 1, sent: 5 });
  expect((await provider()).held_senders).toEqual([]);
});

test("a messaging service is held as a whole, unless the text named its own number", async () => {
  for (const sender of ["+12025550177", undefined]) {
    await deliver(textWith({ provider: "pool", sender }), newPhone());
    await report(twilio.received.at(-1), "30034");
  }
  expect((await provider("pool")).held_senders).toMatchObject([
    { sender: "+12025550177" },
    { sender: pool.messaging_service_sid },
  ]);
});

test("30006 from a short code leaves the number to other senders", async () => {
  const phone = newPhone();
  await deliver(textWith({ sender: "55512" }), phone);
  await report(twilio.received.at(-1), "30006");
  expect(await fates(TEXT, phone)).toEqual(["sent"]);
});

test("a callback that overtakes the record of the hand-off still fails the delivery", async () => {
  const [{ id }] = await deliver(textWith({ sender: "+12025550188" }), newPhone());
  const setStatus = (status: string) =>
    api.dearly.db.rows("UPDATE deliveries SET status = $2 WHERE id = $1", [id, status]);
  await setStatus("sending");
  const reads = vi.spyOn(api.dearly.db, "rows");
  const answered = report(twilio.received.at(-1), "30034");
  await waitFor(() => reads.mock.calls.filter(([sql]) => sql.includes("provider_message_ids")).length > 1);
  reads.mockRestore();
  await setStatus("sent");
  await answered;
  expect(await api.get(`/v1/deliveries/${id}`)).toMatchObject({ status: "failed", reason: "rejected" });
});
