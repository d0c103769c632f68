import { generateVAPIDKeys } from "web-push";
import { startSmtp } from "../support/smtp.js";
import { email, envelope } from "./envelopes.js";
import { apnsError, startApns } from "./servers/apns.js";
import * as apis from "./servers/email-apis.js";
import { expoError, expoTicketError, expoToken, startExpo } from "./servers/expo.js";
import { fcmError, startFcm } from "./servers/fcm.js";
import { startTelnyx, telnyxError } from "./servers/telnyx.js";
import { startTwilio, twilioError } from "./servers/twilio.js";
import { startWebPush } from "./servers/web-push.js";
import { newSecret, startWebhook } from "./servers/webhook.js";

// Each provider as the contract suite sees it: its server, a message for it, and what each documented answer means.

const stop = { outcome: "stop" };
const retry = { outcome: "retry" };
const uncertain = { outcome: "uncertain" };
const rejected = { outcome: "fail", reason: "rejected" };
const tooLarge = { outcome: "fail", reason: "too_large" };
const dead = { outcome: "suppress", cause: "hard_bounce" };
const retryIn = (seconds) => ({ outcome: "retry", retryAfterMs: seconds * 1000 });
const after = (seconds) => ({ "retry-after": String(seconds) });

const push = (device, body) => envelope({ channel: "push", title: "Hi", body }, { to: device.token, device });

const smtp = {
  async start() {
    const server = await startSmtp({ login: { user: "shop", password: "smtp-password" }, size: 20_000 });
    return {
      ...server,
      settings: { type: "smtp", url: server.url, user: "shop", password: "smtp-password" },
      fail: (fault) => server.fail("body", fault, { times: 1 }),
      textOf: async (mail) => (await server.parse(mail)).text,
    };
  },
  message: (_server, text) => email({ text }),
  busy: "454 Throttling failure: Daily message quota exceeded",
  wrongLogin: () => ({ password: "not-the-password" }),
  verifies: true,
  limitsSize: true,
  // smtp.test.ts has each reply at each stage.
  answers: [
    ["451 4.3.0 Later", retry],
    ["550 5.1.1 No such user", dead],
    ["554 5.7.1 Spam", rejected],
    ["550 5.4.5 Daily quota", stop],
  ],
};

const twilio = {
  start: startTwilio,
  message: (_server, body) => envelope({ channel: "sms", body }, { to: "+14155550123" }),
  busy: twilioError(503, 20503),
  wrongLogin: () => ({ auth_token: "not-the-token" }),
  verifies: true,
  limitsSize: true,
  answers: [
    ...[21211, 21614, 21635].map((code) => [twilioError(400, code), dead]),
    [twilioError(400, 21610), { outcome: "suppress", cause: "opted_out" }],
    [twilioError(400, 21617), tooLarge],
    ...[21408, 21612, 30003, 30004, 30005, 30007, 30008].map((code) => [twilioError(400, code), rejected]),
    ...[21608, 30002].map((code) => [twilioError(400, code), stop]),
    ...[21212, 21606, 21659, 21660, 30034].map((code) => [twilioError(400, code), { ...stop, scope: "sender" }]),
    [twilioError(429, 20429, after(7)), retryIn(7)],
    ...[21611, 30001].map((code) => [twilioError(400, code), retry]),
    [twilioError(500, 20500), uncertain],
    [{ status: 502, body: "<h1>Bad gateway</h1>" }, uncertain],
    [twilioError(503, 20503), retry],
  ],
};

const badToken = { message: "The registration token is not a valid FCM registration token" };
const fcm = {
  start: startFcm,
  message: (_server, text) => push({ platform: "android", token: "android-1" }, text),
  busy: fcmError(503, "UNAVAILABLE", "UNAVAILABLE"),
  wrongLogin: (server) => ({ credentials: server.credentials({ private_key_id: "revoked" }) }),
  verifies: true,
  limitsSize: true,
  answers: [
    [fcmError(404, "NOT_FOUND", "UNREGISTERED"), dead],
    [fcmError(404, "NOT_FOUND"), stop],
    [fcmError(400, "INVALID_ARGUMENT", "INVALID_ARGUMENT", badToken), dead],
    [fcmError(400, "INVALID_ARGUMENT", "INVALID_ARGUMENT", { message: "Invalid data key: from" }), rejected],
    [fcmError(400, "INVALID_ARGUMENT", "INVALID_ARGUMENT", { message: "Android message is too big" }), tooLarge],
    [fcmError(403, "PERMISSION_DENIED", "SENDER_ID_MISMATCH"), rejected],
    [fcmError(401, "UNAUTHENTICATED", "THIRD_PARTY_AUTH_ERROR"), stop],
    [fcmError(429, "RESOURCE_EXHAUSTED", "QUOTA_EXCEEDED"), retryIn(60)],
    [fcmError(429, "RESOURCE_EXHAUSTED", "QUOTA_EXCEEDED", { headers: after(90) }), retryIn(90)],
    [fcmError(500, "INTERNAL", "INTERNAL"), retryIn(10)],
    [fcmError(503, "UNAVAILABLE", "UNAVAILABLE", { headers: after(30) }), retryIn(30)],
  ],
};

const apns = {
  start: startApns,
  message: (_server, text) => push({ platform: "ios", token: "ab".repeat(32), registeredAt: 2000 }, text),
  busy: apnsError(500, "InternalServerError"),
  wrongLogin: () => ({ key_id: "NOTTHEKEY1" }),
  verifies: true,
  limitsSize: true,
  answers: [
    ...["Unregistered", "ExpiredToken"].map((reason) => [apnsError(410, reason, { timestamp: 3000 }), dead]),
    // The app registered the token again after Apple last saw it dead.
    [apnsError(410, "Unregistered", { timestamp: 1000 }), rejected],
    ...["BadDeviceToken", "DeviceTokenNotForTopic", "BadPriority"].map((reason) => [apnsError(400, reason), rejected]),
    ...["BadTopic", "MissingTopic", "TopicDisallowed"].map((reason) => [apnsError(400, reason), stop]),
    [apnsError(400, "IdleTimeout"), retry],
    [apnsError(404, "BadPath"), rejected],
    [apnsError(413, "PayloadTooLarge"), tooLarge],
    [apnsError(403, "ExpiredProviderToken"), retry],
    [apnsError(403, "BadEnvironmentKeyIdInToken"), stop],
    ...["TooManyRequests", "TooManyProviderTokenUpdates"].map((reason) => [apnsError(429, reason), retry]),
    [apnsError(500, "InternalServerError"), retryIn(900)],
    [apnsError(503, "Shutdown"), retry],
  ],
};

const webpush = {
  start: startWebPush,
  message: (server, text) => push(server.subscribe(), text),
  wrongLogin() {
    const { publicKey, privateKey } = generateVAPIDKeys();
    return { public_key: publicKey, private_key: privateKey };
  },
  // Each subscription has its own key and its own push service, so one refusal says nothing of the others.
  onWrongLogin: "fail",
  onOutage: "retry",
  limitsSize: true,
  answers: [
    ...[404, 410].map((status) => [{ status }, dead]),
    [{ status: 400 }, rejected],
    [{ status: 413 }, tooLarge],
    [{ status: 406, headers: after(9) }, retryIn(9)],
    [{ status: 429, headers: after(12) }, retryIn(12)],
    [{ status: 500 }, retry],
  ],
};

const webhook = {
  start: startWebhook,
  message: (_server, text) => envelope({ channel: "webhook", headers: {}, body: { text } }),
  busy: { status: 503 },
  wrongLogin: () => ({ secret: newSecret() }),
  answers: [
    [{ status: 302, headers: { location: "/elsewhere" } }, rejected],
    [{ status: 400 }, rejected],
    [{ status: 410 }, stop],
    [{ status: 413 }, tooLarge],
    [{ status: 429, headers: after(5) }, retryIn(5)],
    ...[408, 500, 502, 504].map((status) => [{ status }, retry]),
  ],
};

const held = { outcome: "stop", scope: "sender" };
const invalid = { outcome: "fail", reason: "invalid_address" };
const undeliverable = { ...rejected, scope: "recipient" };

/** What a proxy or a failing service may answer, whoever it is. */
const BY_STATUS = [
  [{ status: 301, headers: { location: "/elsewhere" } }, stop],
  [{ status: 413, body: "<h1>Too large</h1>" }, tooLarge],
  [{ status: 429, headers: after(7) }, retryIn(7)],
  [{ status: 503 }, retry],
];
const FAILING = [500, 502, 504].map((status) => [{ status, body: "<h1>Error</h1>" }, uncertain]);

const api = (start, answers, more = {}) => ({
  start,
  message: (_server, text) => email({ text }),
  busy: { status: 429 },
  wrongLogin: () => ({ api_key: "not-the-key" }),
  verifies: true,
  answers: [...answers, ...BY_STATUS, ...(more.repeats ? [] : FAILING)],
  ...more,
});

const unverified = (address) => `Email address is not verified. These identities failed the check: ${address}`;
const ses = api(
  apis.startSes,
  [
    [apis.sesError(429, "TooManyRequestsException"), retry],
    [apis.sesError(400, "ThrottlingException", "Maximum sending rate exceeded."), retry],
    [apis.sesError(429, "TooManyRequestsException", "Daily message quota exceeded."), stop],
    ...["SendingPaused", "AccountSuspended", "MailFromDomainNotVerified"].map((name) => [
      apis.sesError(400, `${name}Exception`),
      stop,
    ]),
    [apis.sesError(404, "NotFoundException", "Configuration set does not exist"), stop],
    [apis.sesError(400, "MessageRejected", unverified("shop@example.com")), held],
    [apis.sesError(400, "MessageRejected", unverified("ada@example.com")), rejected],
    [apis.sesError(400, "BadRequestException"), rejected],
  ],
  { wrongLogin: () => ({ secret_access_key: "not-the-key", session_token: "a-session-token" }) },
);

const sendgrid = api(apis.startSendGrid, [
  [apis.sendgridError(403, "The from address does not match a verified Sender Identity.", "from"), held],
  [apis.sendgridError(400, "Does not contain a valid address.", "personalizations.0.to.0.email"), invalid],
  [apis.sendgridError(400, "The subject is required.", "subject"), rejected],
  [apis.sendgridError(401, "Maximum credits exceeded"), stop],
]);

const postmark = api(apis.startPostmark, [
  ...[422, 406].map((status) => [apis.postmarkError(status, 406), undeliverable]),
  [
    apis.postmarkError(200, 0, "Message OK, but will not deliver to these inactive addresses: ada@example.com."),
    undeliverable,
  ],
  ...[400, 401].map((code) => [apis.postmarkError(422, code), held]),
  ...[10, 405, 413].map((code) => [apis.postmarkError(422, code), stop]),
  [apis.postmarkError(422, 300, "Invalid 'To' address: 'ada'."), invalid],
  ...[200, 422].map((status) => [apis.postmarkError(status, 300), rejected]),
]);

const mailgun = api(apis.startMailgun, [
  [apis.mailgunError(400, "to parameter is not a valid address. please check documentation"), invalid],
  [apis.mailgunError(403, "Please add the address to authorized recipients"), undeliverable],
  [apis.mailgunError(403, "Domain mg.example.com is not allowed to send"), stop],
  [apis.mailgunError(400, "Invalid request content"), rejected],
]);

const resend = api(
  apis.startResend,
  [
    [apis.resendError(429, "rate_limit_exceeded", "Slow", after(1)), retryIn(1)],
    ...["daily", "monthly"].map((period) => [apis.resendError(429, `${period}_quota_exceeded`), stop]),
    [apis.resendError(403, "validation_error", "The example.com domain is not verified."), held],
    [apis.resendError(422, "validation_error", "Invalid `to` field."), invalid],
    [apis.resendError(422, "invalid_attachment"), rejected],
    // It proves that an earlier request arrived only when there may have been one.
    [apis.resendError(409, "invalid_idempotent_request"), rejected],
  ],
  { repeats: true, message: (_server, text) => email({ text }, { messageId: crypto.randomUUID() }) },
);

const telnyx = api(
  startTelnyx,
  [
    [telnyxError(400, 40300), { outcome: "suppress", cause: "opted_out" }],
    [telnyxError(400, 40310), invalid],
    ...[40305, 40010, 40315, 40320, 40321].map((code) => [telnyxError(400, code), held]),
    [telnyxError(400, 40001, "The source phone number was deemed invalid"), held],
    [telnyxError(402, 20100), stop],
    ...[20012, 20013, 40314].map((code) => [telnyxError(400, code), stop]),
    [telnyxError(403, 40318), retry],
    [telnyxError(403, 40309), rejected],
  ],
  { message: twilio.message, limitsSize: true },
);

const expo = api(
  startExpo,
  [
    [expoTicketError("DeviceNotRegistered"), dead],
    [expoTicketError("MessageTooBig"), tooLarge],
    [expoTicketError("MessageRateExceeded"), retry],
    [expoTicketError("InvalidCredentials"), rejected],
    [expoError(400, "VALIDATION_ERROR"), rejected],
    [{ status: 200, body: "<h1>Hello</h1>" }, uncertain],
  ],
  { message: (_server, text) => push({ platform: "ios", token: expoToken("a") }, text), limitsSize: true },
);

/** Providers that reach another server. */
export const REMOTE = {
  smtp,
  ses,
  sendgrid,
  postmark,
  mailgun,
  resend,
  twilio,
  telnyx,
  fcm,
  apns,
  webpush,
  expo,
  webhook,
};

/** Providers that hand over to code in this process. */
function local(settings, depsFor) {
  return {
    start() {
      const received = [];
      return { settings, received, deps: depsFor(({ message }) => received.push({ text: message.body })), stop() {} };
    },
    message: (_server, body) => envelope({ channel: "in_app", body }),
  };
}

export const LOCAL = {
  in_app: local({ type: "in_app" }, (keep) => ({ inbox: keep })),
  plugin: local({ type: "pager" }, (keep) => ({
    plugins: { pager: { channels: ["in_app"], create: () => ({ send: (given) => void keep(given) }) } },
  })),
};
