import { describe, expect, test } from "vitest";
import { isSnsUrl } from "../../shared/channels/email/sns.js";
import { isSignedByTwilio } from "../../shared/channels/sms/twilio-callbacks.js";
import { own } from "../channels/envelopes.js";
import { startSns, TOPIC } from "../channels/servers/sns.js";
import { callAsTwilio, newSid, startTwilio, twilioError, twilioSignature } from "../channels/servers/twilio.js";
import { startWebhook } from "../channels/servers/webhook.js";
import { waitFor } from "../support/wait.js";
import { OFFER, RECEIPT, shared, TEXT, useShop } from "./harness.js";

const [twilio, sns, listener] = await Promise.all([startTwilio(), startSns(), startWebhook()].map(shared));
const { api, smtp, url, deliver, fates } = await useShop({
  smtp: { acceptWith: ({ deliveryId }) => `Ok ses-${deliveryId}` },
  mail: { ses: { topic_arns: [TOPIC], base_url: sns.url } },
  providers: { texts: twilio.settings },
  status_webhook: { url: listener.settings.url, secret: listener.settings.secret },
});

const shown = ({ id }) => api.get(`/v1/deliveries/${id}`);
const causeOf = async (address) =>
  (await api.call("GET", `/v1/suppressions/${encodeURIComponent(address)}`)).body.cause;

/** The status events about a delivery, once none waits to go out. */
async function eventsOf({ id }) {
  await waitFor(async () => (await api.dearly.db.rows("SELECT FROM status_changes")).length === 0);
  return listener.received.filter(({ payload }) => payload.data.id === id);
}
const typesOf = async (delivery) => (await eventsOf(delivery)).map(({ payload }) => payload.type).sort();

describe("Twilio", () => {
  const inbound = (From, Body, more = {}) => ({ MessageSid: newSid(), SmsStatus: "received", From, Body, ...more });
  const reply = (fields) => callAsTwilio(`${url}/callbacks/twilio/texts`, fields);

  async function text(to) {
    const [delivery] = await deliver(TEXT, to);
    const { sid, form } = [...twilio.refused, ...twilio.received].findLast((message) => message.to === to);
    const fields = (MessageStatus, more = {}) => ({ MessageSid: sid, To: to, MessageStatus, ...more });
    const report = (...status) => callAsTwilio(form.StatusCallback, fields(...status));
    return { delivery, callback: form.StatusCallback, fields, report };
  }

  test("callbacks that come twice and out of order leave it delivered, and are announced once", async () => {
    const { delivery, report } = await text("+14155550110");
    for (const status of ["delivered", "sent", "delivered", "queued"]) expect((await report(status)).status).toBe(200);
    expect(await shown(delivery)).toMatchObject({ status: "sent", news: ["delivered"] });
    expect(await typesOf(delivery)).toEqual(["delivery.delivered", "delivery.sent"]);
  });

  test("a landline is suppressed, and a handset that is off is not", async () => {
    const [landline, off] = [await text("+14155550111"), await text("+14155550112")];
    await landline.report("undelivered", { ErrorCode: "30006" });
    await off.report("undelivered", { ErrorCode: "30003" });
    expect((await shown(off.delivery)).timeline.at(-1)).toMatchObject({
      event: "bounced",
      detail: "Twilio error 30003",
    });
    expect(await fates(TEXT, ["+14155550111", "+14155550112"])).toEqual(["suppressed", "sent"]);
  });

  test("a callback settles a delivery that was uncertain", async () => {
    twilio.fail(twilioError(500, 20500));
    const { delivery, report } = await text("+14155550113");
    expect(delivery.status).toBe("uncertain");
    await report("sent");
    expect(await shown(delivery)).toMatchObject({ status: "sent", reason: null });
    expect((await api.get(`/v1/sends/${delivery.send}`)).counts).toMatchObject({ sent: 1, uncertain: 0 });
  });

  test("STOP stops every text until START, and a repeat of either undoes nothing", async () => {
    const phone = "+14155550114";
    const earlier = await text(phone);
    const [stop, start] = [inbound(phone, " Stop. "), inbound(phone, "start")];
    await reply(inbound(phone, "Please do not stop"));
    expect(await causeOf(phone)).toBeUndefined();
    expect(await (await reply(stop)).text()).toContain("<Response/>");
    expect(await fates({ ...TEXT, kind: "transactional" }, phone)).toEqual(["suppressed"]);

    await reply(start);
    await reply(stop);
    await earlier.report("failed", { ErrorCode: "21610" });
    expect(await fates(TEXT, phone)).toEqual(["sent"]);

    await reply(inbound(phone, "ARRÊT", { OptOutType: "STOP" }));
    await reply(start);
    expect(await causeOf(phone)).toBe("opted_out");
  });

  test("START lifts Twilio's own refusal, but not an operator's", async () => {
    twilio.fail(twilioError(400, 21610));
    expect(await fates(TEXT, "+14155550115")).toEqual(["suppressed"]);
    await api.put("/v1/suppressions/+14155550116");
    for (const phone of ["+14155550115", "+14155550116"]) await reply(inbound(phone, "START"));
    expect(await fates(TEXT, ["+14155550115", "+14155550116"])).toEqual(["sent", "suppressed"]);
  });

  test("a forged callback changes nothing", async () => {
    const { delivery, callback, fields } = await text("+14155550117");
    const bounce = fields("undelivered", { ErrorCode: "30006" });
    const forgeries = [
      "",
      twilioSignature(callback, bounce, "another-token"),
      twilioSignature(callback, fields("delivered")),
      twilioSignature(`${callback}0`, bounce),
    ];
    for (const signature of forgeries) expect((await callAsTwilio(callback, bounce, signature)).status).toBe(403);
    expect((await callAsTwilio(`${url}/callbacks/twilio/texts`, inbound("+14155550117", "STOP"), "")).status).toBe(403);
    expect((await callAsTwilio(`${url}/callbacks/twilio/mail`, bounce)).status).toBe(404);
    expect([(await shown(delivery)).news, await causeOf("+14155550117")]).toEqual([[], undefined]);
  });

  test("a signature holds with or without the port, and in SHA-256", () => {
    const holds = (signedUrl, hash) =>
      isSignedByTwilio(
        "k",
        "https://example.com/cb?a=1",
        new URLSearchParams("b=2&A=é"),
        twilioSignature(signedUrl, { A: "é", b: 2 }, "k", hash),
      );
    expect([holds("https://example.com:443/cb?a=1"), holds("https://example.com/cb?a=1", "sha256")]).toEqual([
      true,
      true,
    ]);
    expect(holds("https://example.com:8443/cb?a=1")).toBe(false);
  });
});

describe("SES", () => {
  const notify = async (message) =>
    (await fetch(`${url}/callbacks/ses/mail`, { method: "POST", body: JSON.stringify(message) })).status;
  const about = ({ id }, event) => ({ mail: { messageId: `ses-${id}` }, ...event });
  const bounce = (bounceType, ...addresses) => ({
    bounce: {
      bounceType,
      bouncedRecipients: addresses.map((emailAddress) => ({ emailAddress, diagnosticCode: "smtp; 550" })),
    },
  });

  test("a subscription is confirmed", async () => {
    const invitation = { Type: "SubscriptionConfirmation", Message: "Confirm", Token: "t" };
    expect(await notify(sns.signed({ ...invitation, SubscribeURL: `${sns.url}/?Token=t` }))).toBe(204);
    expect(sns.receivedBy("/?Token=t")).toHaveLength(1);
  });

  test("after a receipt hard-bounces, a campaign skips that address with the reason", async () => {
    const [gone, full] = await deliver(RECEIPT, ["Gone@bücher.example", "full@example.com"]);
    const permanent = sns.notification(about(gone, bounce("Permanent", "gone@xn--bcher-kva.example")));
    await notify(permanent);
    await notify(sns.notification(about(full, bounce("Transient", "full@example.com")), { Subject: "Event" }, "2"));
    expect(await deliver(OFFER, ["gone@bücher.example", "full@example.com"])).toMatchObject([
      { status: "skipped", reason: "suppressed", reply: "hard_bounce: Permanent: smtp; 550" },
      { status: "sent" },
    ]);
    expect([(await shown(gone)).news, (await shown(full)).news]).toEqual([["bounced"], ["bounced"]]);

    await api.delete("/v1/suppressions/gone@bücher.example");
    await notify(permanent);
    expect(await causeOf("gone@bücher.example")).toBeUndefined();
  });

  test("a complaint stands when the delivery notice comes after it, and a copy's bounce is not the delivery's", async () => {
    const [delivery] = await deliver(OFFER, "cross@example.com");
    const complainedRecipients = [{ emailAddress: "cross@example.com" }];
    await notify(
      sns.notification(about(delivery, { complaint: { complainedRecipients, complaintFeedbackType: "not-spam" } })),
    );
    expect(await causeOf("cross@example.com")).toBeUndefined();
    const events = [{ complaint: { complainedRecipients } }, { delivery: { recipients: ["cross@example.com"] } }];
    for (const event of [...events, bounce("Permanent", "Copy <copy@example.com>"), { open: {} }]) {
      expect(await notify(sns.notification(about(delivery, event)))).toBe(204);
    }
    expect((await shown(delivery)).news).toEqual(["complained", "delivered"]);
    expect([await causeOf("cross@example.com"), await causeOf("copy@example.com")]).toEqual([
      "complaint",
      "hard_bounce",
    ]);
  });

  test("a forged notification changes nothing, and no other server's certificate is fetched", async () => {
    const [delivery] = await deliver(RECEIPT, "safe@example.com");
    const event = about(delivery, bounce("Permanent", "safe@example.com"));
    const stranger = await own(startSns());
    const forgeries = [
      { ...sns.notification({}), Message: JSON.stringify(event) },
      sns.notification(event, { TopicArn: `${TOPIC}-of-someone-else` }),
      stranger.notification(event),
      { ...stranger.notification(event), SigningCertURL: sns.notification({}).SigningCertURL },
      event,
    ];
    for (const forgery of forgeries) expect(await notify(forgery)).toBe(403);
    const elsewhere = { Type: "SubscriptionConfirmation", Message: "Confirm", Token: "t", SubscribeURL: stranger.url };
    expect(await notify(sns.signed(elsewhere))).toBe(422);
    expect([(await shown(delivery)).news, await causeOf("safe@example.com"), stranger.connections]).toEqual([
      [],
      undefined,
      0,
    ]);
  });

  test("SNS is asked to try again while its certificate cannot be had", async () => {
    const message = { ...sns.notification({}), SigningCertURL: `${sns.url}/Simple-2.pem` };
    sns.fail({ status: 500 });
    expect([await notify(message), await notify(message), await notify(message)]).toEqual([503, 204, 204]);
    expect(sns.receivedBy("/Simple-2.pem")).toHaveLength(1);
  });

  test("only the topic's own regional host counts as SNS", () => {
    const host = "sns.eu-west-1.amazonaws.com";
    const origins = [
      `https://${host}`,
      `http://${host}`,
      `https://${host}.example`,
      `https://${host}@a.example`,
      "https://sns.s3.amazonaws.com",
    ];
    expect(origins.filter((origin) => isSnsUrl(`${origin}/a.pem`, TOPIC))).toEqual([`https://${host}`]);
  });
});

describe("other sources", () => {
  test("a mail server's refusal suppresses the address for receipts too, in any letter case", async () => {
    smtp.fail("rcpt", "550 5.1.1 No such user", { to: "None@example.com" });
    expect(await fates(RECEIPT, "None@example.com")).toEqual(["rejected"]);
    expect(await fates(RECEIPT, "nONE@example.com")).toEqual(["suppressed"]);
  });

  test("the generic route takes a delivery or a bare address, and needs a key", async () => {
    const [{ id }] = await deliver(RECEIPT, "any@example.com");
    const report = (body) => api.post("/v1/feedback", body);
    expect((await api.call("POST", "/v1/feedback", { type: "complaint", delivery: id }, { key: null })).status).toBe(
      401,
    );
    expect(await report({ type: "soft_bounce", delivery: id })).toEqual({ delivery: id, suppressed: false });
    expect(await report({ type: "hard_bounce", delivery: id })).toEqual({ delivery: id, suppressed: true });
    expect(await report({ type: "complaint", address: "Old@example.com" })).toEqual({
      delivery: null,
      suppressed: true,
    });
    expect([await causeOf("any@example.com"), await causeOf("old@example.com")]).toEqual(["hard_bounce", "complaint"]);
    expect((await api.call("POST", "/v1/feedback", { type: "complaint" })).status).toBe(422);
  });
});

describe("status webhooks", () => {
  test("are signed, and tried again under the same id until they are taken", async () => {
    await eventsOf({});
    listener.fail("drop");
    listener.fail({ status: 500 });
    const needsName = { ...RECEIPT, email: { ...RECEIPT.email, text: "{{ customer.name }}" } };
    const [delivery] = await deliver(needsName, "hook@example.com");
    const [taken, ...more] = await eventsOf(delivery);
    expect(more).toEqual([]);
    expect(taken.payload).toMatchObject({
      type: "delivery.failed",
      data: {
        send: delivery.send,
        channel: "email",
        to: "hook@example.com",
        reason: "missing_data",
        detail: expect.stringContaining("customer.name"),
      },
    });
    expect(listener.refused.map(({ headers }) => headers["webhook-id"])).toEqual(
      Array(2).fill(taken.headers["webhook-id"]),
    );
  });

  test("are given up after three days", async () => {
    listener.fail({ status: 500 });
    await api.dearly.db.rows(
      "INSERT INTO status_changes (delivery_id, status, at) VALUES (0, 'sent', now() - interval '73 hours')",
    );
    expect(await eventsOf({ id: "0" })).toEqual([]);
    expect(listener.refused.at(-1).payload.data.id).toBe("0");
  });
});
