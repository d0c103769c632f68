import { createHmac, generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { EventWebhook } from "@sendgrid/eventwebhook";
import { Resend } from "resend";
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { OFFER, RECEIPT, shared, useShop } from "../consent/harness.js";
import { feedbackOf } from "./feedback-calls.js";
import { allowOnlyLoopback } from "./loopback-only.js";
import { startMailgun, startPostmark, startResend, startSendGrid, startSes } from "./servers/email-apis.js";
import { nowInSeconds } from "./servers/service.js";
import { startSns, TOPIC } from "./servers/sns.js";
import { newSecret } from "./servers/webhook.js";

allowOnlyLoopback();

const starts = {
  sendgrid: startSendGrid,
  postmark: startPostmark,
  mailgun: startMailgun,
  resend: startResend,
  ses: startSes,
};
const servers = Object.fromEntries(
  await Promise.all(
    Object.entries({ ...starts, sns: startSns }).map(async ([name, start]) => [name, await shared(start())]),
  ),
);
const { sns } = servers;

const ecKeys = () => generateKeyPairSync("ec", { namedCurve: "P-256" });
const sendgridKeys = ecKeys();
const HOOKS = {
  sendgrid: { webhook_key: sendgridKeys.publicKey.export({ type: "spki", format: "der" }).toString("base64") },
  postmark: { webhook_secret: "postmark-password" },
  mailgun: { webhook_secret: "mailgun-signing-key" },
  resend: { webhook_secret: newSecret() },
  brevo: { webhook_secret: "brevo-password" },
};

const { api, smtp, url, deliver, fates } = await useShop({
  mail: HOOKS,
  providers: {
    ...Object.fromEntries(Object.keys(starts).map((name) => [name, { ...servers[name].settings, ...HOOKS[name] }])),
    ses: { ...servers.ses.settings, topic_arns: [TOPIC], sns_url: sns.url },
  },
});

const { post, newsOf, statusOf, causeOf } = feedbackOf(api, url);
const basic = (password) => ({ authorization: `Basic ${btoa(`dearly:${password}`)}` });
const seconds = (ago = 0) => String(Math.floor(nowInSeconds() - ago));
const headerIn = (raw, name) => new RegExp(`^${name}: (.*)`, "m").exec(raw.toString())[1];

// For each service: how it signs, where it finds the delivery's id, and its words for each kind of event.
const SERVICES = {
  sendgrid: {
    signed(event, isForged) {
      const [body, timestamp] = [`${JSON.stringify([{ event: 7 }, event])}\r\n`, seconds()];
      const signature = sign(
        "sha256",
        Buffer.from(timestamp + body),
        (isForged ? ecKeys() : sendgridKeys).privateKey,
      ).toString("base64");
      const judge = new EventWebhook();
      const key = judge.convertPublicKeyToECDSA(HOOKS.sendgrid.webhook_key);
      expect(judge.verifySignature(key, body, signature, timestamp)).toBe(!isForged);
      return {
        body,
        headers: {
          "x-twilio-email-event-webhook-signature": signature,
          "x-twilio-email-event-webhook-timestamp": timestamp,
        },
      };
    },
    tagIn: ({ body }) => body.custom_args,
    tagInSmtp: (raw) => JSON.parse(headerIn(raw, "X-SMTPAPI")).unique_args,
    event: (email, tag, kind) => ({ email, ...tag, sg_event_id: randomUUID(), ...kind }),
    delivered: { event: "delivered" },
    hard: { event: "bounce", type: "bounce", reason: "550 5.1.1 Unknown" },
    soft: { event: "bounce", type: "blocked", reason: null },
    delayed: { event: "deferred" },
    complaint: { event: "spamreport" },
    unsubscribed: { event: "unsubscribe" },
  },
  postmark: {
    refusal: 401,
    signed: (event, isForged) => ({
      body: JSON.stringify(event),
      headers: basic(isForged ? "guess" : HOOKS.postmark.webhook_secret),
    }),
    tagIn: ({ body }) => body.Metadata,
    tagInSmtp: (raw) => ({ dearly_delivery: headerIn(raw, "X-PM-Metadata-dearly_delivery") }),
    event: (address, Metadata, kind) => ({
      [kind.Type ? "Email" : "Recipient"]: address,
      Metadata,
      MessageID: randomUUID(),
      ...kind,
    }),
    delivered: { RecordType: "Delivery" },
    hard: { RecordType: "Bounce", Type: "HardBounce", Details: "550 5.1.1 Unknown" },
    soft: { RecordType: "Bounce", Type: "SoftBounce" },
    delayed: { RecordType: "Bounce", Type: "AutoResponder" },
    complaint: { RecordType: "SpamComplaint", Type: "SpamComplaint" },
    unsubscribed: {
      RecordType: "SubscriptionChange",
      SuppressSending: true,
      SuppressionReason: "ManualSuppression",
      Origin: "Recipient",
    },
  },
  mailgun: {
    signed(event, isForged, ago) {
      const [timestamp, token] = [seconds(ago), randomUUID()];
      const signature = createHmac("sha256", isForged ? "guess" : HOOKS.mailgun.webhook_secret)
        .update(timestamp + token)
        .digest("hex");
      return { body: JSON.stringify({ signature: { timestamp, token, signature }, "event-data": event }) };
    },
    tagIn: ({ body }) => ({ dearly_delivery: body["v:dearly_delivery"][0] }),
    tagInSmtp: (raw) => JSON.parse(headerIn(raw, "X-Mailgun-Variables")),
    event: (recipient, tag, kind) => ({
      recipient,
      "user-variables": tag,
      id: randomUUID(),
      timestamp: nowInSeconds(),
      ...kind,
    }),
    delivered: { event: "delivered" },
    hard: {
      event: "failed",
      severity: "permanent",
      reason: "generic",
      "delivery-status": { code: 550, message: "5.1.1 Unknown" },
    },
    soft: {
      event: "failed",
      severity: "permanent",
      reason: "espblock",
      "delivery-status": { code: 554, message: "5.7.1 Blocked" },
    },
    delayed: { event: "failed", severity: "temporary" },
    complaint: { event: "complained" },
    unsubscribed: { event: "unsubscribed" },
  },
  resend: {
    signed(event, isForged, ago = 0) {
      const [payload, id, timestamp] = [JSON.stringify(event), randomUUID(), seconds(ago)];
      const { webhook_secret: webhookSecret } = HOOKS.resend;
      const signature = new Webhook(isForged ? newSecret() : webhookSecret).sign(
        id,
        new Date(timestamp * 1000),
        payload,
      );
      const judge = new Resend("re_made_up", { baseUrl: servers.resend.url }).webhooks;
      const judging = expect(() => judge.verify({ payload, webhookSecret, headers: { id, timestamp, signature } }));
      (isForged || ago ? judging : judging.not).toThrow();
      return {
        body: payload,
        headers: { "svix-id": id, "svix-timestamp": timestamp, "svix-signature": `v1,b2xk ${signature}` },
      };
    },
    tagIn: ({ body }) => ({ tags: Object.fromEntries(body.tags.map(({ name, value }) => [name, value])) }),
    tagInSmtp: (raw) => ({ message_id: headerIn(raw, "Message-ID") }),
    event: (address, tag, { type, ...data }) => ({
      type,
      data: { to: [address], email_id: randomUUID(), ...tag, ...data },
    }),
    delivered: { type: "email.delivered" },
    hard: { type: "email.bounced", bounce: { type: "Permanent", message: "550 5.1.1 Unknown" } },
    soft: { type: "email.bounced", bounce: { type: "Transient", message: "Full" } },
    delayed: { type: "email.delivery_delayed" },
    complaint: { type: "email.complained" },
  },
  brevo: {
    refusal: 401,
    signed: (event, isForged) => ({
      body: JSON.stringify(event),
      headers: isForged ? {} : { authorization: `Bearer ${HOOKS.brevo.webhook_secret}` },
    }),
    tagInSmtp: (raw) => ({ "X-Mailin-custom": headerIn(raw, "X-Mailin-custom") }),
    event: (email, tag, kind) => ({ email, ...tag, "message-id": "<1@relay.example>", ts_epoch: Date.now(), ...kind }),
    delivered: { event: "delivered" },
    hard: { event: "hard_bounce", reason: "550 5.1.1 Unknown" },
    soft: { event: "soft_bounce" },
    delayed: { event: "deferred" },
    complaint: { event: "spam" },
    unsubscribed: { event: "unsubscribed" },
  },
};

const via = (provider, template = RECEIPT, more = {}) => ({
  ...template,
  email: { ...template.email, provider, ...more },
});

const WAYS = Object.entries(SERVICES).flatMap(([name, service]) => [
  ...(service.tagIn ? [[name, name, service]] : []),
  [name, "mail", service],
]);

describe.each(WAYS)("events of %s, for the provider %s,", (name, provider, service) => {
  const path = `${name}/${provider}`;

  /** Sends to a new address, and gives a way to report on that as the service would. */
  async function sendOne(kept = "received") {
    const address = `${randomUUID()}@example.com`;
    const [delivery] = await deliver(via(provider), address);
    const tag =
      provider === "mail" ? service.tagInSmtp(smtp.received.at(-1).raw) : service.tagIn(servers[name][kept].at(-1));
    const call = (kind, ...more) => service.signed(service.event(address, tag, service[kind]), ...more);
    const report = async (kind) => expect(await post(path, call(kind))).toBe(200);
    return { address, delivery, call, report };
  }

  test("are kept beside the delivery, and only a dead address or a complaint suppresses", async () => {
    const { address, delivery, report } = await sendOne();
    await report("delayed");
    expect(await newsOf(delivery)).toEqual([]);
    for (const kind of ["soft", "delivered", "delivered"]) await report(kind);
    expect([await newsOf(delivery), await causeOf(address)]).toEqual([["bounced", "delivered"], undefined]);
    await report("complaint");
    expect([(await newsOf(delivery)).at(-1), await causeOf(address)]).toEqual(["complained", "complaint"]);
  });

  test("change nothing when forged, or when replayed", async () => {
    const { address, delivery, call } = await sendOne();
    expect(await post(path, call("hard", true))).toBe(service.refusal ?? 403);
    expect(await post(path, { body: "" })).toBe(service.refusal ?? 403);
    expect([await newsOf(delivery), await causeOf(address)]).toEqual([[], undefined]);

    const bounce = call("hard");
    expect([await post(path, bounce), await causeOf(address)]).toEqual([200, "hard_bounce"]);
    await api.delete(`/v1/suppressions/${address}`);
    expect([await post(path, bounce), await causeOf(address), await newsOf(delivery)]).toEqual([
      200,
      undefined,
      ["bounced"],
    ]);
  });

  // Resend leaves none.
  if (provider !== "resend")
    test("settle a delivery that was uncertain", async () => {
      if (provider === "mail") smtp.fail("body", "accept-then-drop", { times: 1 });
      else servers[name].fail("drop");
      const { delivery, report } = await sendOne("refused");
      expect(delivery.status).toBe("uncertain");
      await report("delayed");
      expect(await statusOf(delivery)).toBe("sent");
    });

  if (service.unsubscribed)
    test("of an unsubscribe stop marketing through any provider, and no receipt", async () => {
      const { address, report } = await sendOne();
      await report("unsubscribed");
      expect([await fates(via("ses", OFFER), address), await fates(RECEIPT, address)]).toEqual([
        ["unsubscribed"],
        ["sent"],
      ]);
    });
});

test("a callback needs a provider that is set up for that service", async () => {
  for (const path of ["sendgrid/postmark", "ses/mail", "brevo/nobody", "constructor/mail"])
    expect(await post(path, {})).toBe(404);
});

test("Mailgun's signature cannot be moved to another event, and an old one is refused", async () => {
  const { mailgun, resend } = SERVICES;
  const genuine = mailgun.signed(mailgun.event("ann@example.com", {}, mailgun.delivered));
  expect(await post("mailgun/mailgun", genuine)).toBe(200);
  const moved = { ...JSON.parse(genuine.body), "event-data": mailgun.event("ann@example.com", {}, mailgun.complaint) };
  expect(await post("mailgun/mail", { body: JSON.stringify(moved) })).toBe(403);
  expect(await post("mailgun/mailgun", mailgun.signed(moved["event-data"], false, 13 * 3600))).toBe(403);
  expect(
    await post("resend/resend", resend.signed(resend.event("ann@example.com", {}, resend.complaint), false, 600)),
  ).toBe(403);
  expect(await causeOf("ann@example.com")).toBeUndefined();
});

test("Resend's bounce of a message with a copy suppresses the recipient only if it names them", async () => {
  const { resend } = SERVICES;
  await deliver(via("resend", RECEIPT, { bcc: "audit@example.com" }), "bea@example.com");
  const tag = resend.tagIn(servers.resend.received.at(-1));
  const bounce = (message) => ({ type: "email.bounced", bounce: { type: "Permanent", message } });
  await post("resend/resend", resend.signed(resend.event("bea@example.com", tag, bounce("Unknown user"))));
  expect(await causeOf("bea@example.com")).toBeUndefined();
  await post(
    "resend/resend",
    resend.signed(resend.event("bea@example.com", tag, bounce("<bea@example.com> is unknown"))),
  );
  expect(await causeOf("bea@example.com")).toBe("hard_bounce");
});

test("SES finds an uncertain delivery by its tag", async () => {
  servers.ses.fail("drop");
  const [delivery] = await deliver(via("ses"), "cat@example.com");
  const [{ Name, Value }] = servers.ses.refused.at(-1).body.EmailTags;
  const bounce = { bounceType: "Permanent", bouncedRecipients: [{ emailAddress: "cat@example.com" }] };
  const body = JSON.stringify(sns.notification({ mail: { messageId: "unknown", tags: { [Name]: [Value] } }, bounce }));
  expect([delivery.status, await post("ses/ses", { body })]).toEqual(["uncertain", 204]);
  expect([await statusOf(delivery), await causeOf("cat@example.com")]).toEqual(["sent", "hard_bounce"]);
});
