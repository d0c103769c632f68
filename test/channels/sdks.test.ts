import { SendEmailCommand, SESv2Client } from "@aws-sdk/client-sesv2";
import { MailService } from "@sendgrid/mail";
import Mailgun from "mailgun.js";
import { simpleParser } from "mailparser";
import { ServerClient } from "postmark";
import { Resend } from "resend";
import Telnyx from "telnyx";
import { expect, onTestFinished, test, vi } from "vitest";
import { email, envelope, go, own, providerFrom } from "./envelopes.js";
import { allowOnlyLoopback } from "./loopback-only.js";
import { SES_LOGIN, startMailgun, startPostmark, startResend, startSendGrid, startSes } from "./servers/email-apis.js";
import { expoToken, startExpo } from "./servers/expo.js";
import { startTelnyx } from "./servers/telnyx.js";

// Each test sends one message through Dearly and through the official SDK, to one server, and compares the requests.

allowOnlyLoopback();

const PDF = Buffer.from([0x25, 0x50, 0x44, 0x46, 0, 0xff]);
const CONTENT = { subject: "Zoë's order", text: "Hello 日本", html: "<p>Hello 日本</p>" };
const HEADERS = {
  "X-Dearly-Delivery": "17",
  "List-Unsubscribe": "<https://shop.example.com/u/abc>",
  "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
  "X-Order": "7",
};
const MAIL = email(
  {
    ...CONTENT,
    from: { name: "Juniper, Pine", address: "shop@example.com" },
    replyTo: [{ name: "Zoë", address: "help@example.com" }],
    // The second is the recipient again.
    cc: [{ name: "Bo", address: "bo@example.com" }, { address: "ADA@example.com" }],
    bcc: [{ address: "audit@example.com" }],
    headers: { "X-Order": "7" },
  },
  {
    deliveryId: "17",
    messageId: "abc-17",
    unsubscribeUrl: "https://shop.example.com/u/abc",
    attachments: [{ filename: "order.pdf", content: PDF }],
  },
);

/** Sends through Dearly first, and gives what the server kept of that. */
async function sendOurs(server, message, settings = {}, deps = {}) {
  const result = await (await providerFrom({ ...server.settings, ...settings }, deps)).send(message, go);
  expect(result).toMatchObject({ outcome: "sent", providerMessageId: server.received[0].id });
  return server.received[0];
}

function expectSameRequests({ received }, headerNames) {
  const [ours, theirs] = received.map(({ request: { method, url, headers }, body, mime }) => ({
    call: `${method} ${url}`,
    headers: headerNames.map((name) => headers[name] ?? expect.fail(`No ${name}`)),
    type: headers["content-type"].split(";")[0],
    body,
    mime,
  }));
  expect(received).toHaveLength(2);
  expect(ours).toEqual(theirs);
}

async function expectWholeMessage(mime) {
  const parsed = await simpleParser(mime);
  expect(parsed).toMatchObject({ ...CONTENT, attachments: [{ filename: "order.pdf", content: PDF }] });
  for (const [name, value] of Object.entries(HEADERS)) expect(mime.toString()).toContain(`\r\n${name}: ${value}\r\n`);
  expect(mime.toString()).not.toContain("audit@example.com");
}

test("Amazon SES", async () => {
  const server = await own(startSes());
  const { mime } = await sendOurs(server, MAIL, { configuration_set: "shop", session_token: "made-up-session" });
  // With all of these given, the SDK looks nothing up.
  const client = new SESv2Client({
    endpoint: server.url,
    region: SES_LOGIN.region,
    credentials: {
      accessKeyId: SES_LOGIN.access_key_id,
      secretAccessKey: SES_LOGIN.secret_access_key,
      sessionToken: "made-up-session",
    },
    defaultsMode: "standard",
    maxAttempts: 1,
  });
  await client.send(
    new SendEmailCommand({
      FromEmailAddress: '"Juniper, Pine" <shop@example.com>',
      Destination: {
        ToAddresses: ["ada@example.com"],
        CcAddresses: ["bo@example.com"],
        BccAddresses: ["audit@example.com"],
      },
      Content: { Raw: { Data: mime } },
      EmailTags: [{ Name: "dearly_delivery", Value: "17" }],
      ConfigurationSetName: "shop",
      ConfigurationOverrides: { Tracking: { OpenTrackingEnabled: "DISABLED", ClickTrackingEnabled: "DISABLED" } },
    }),
  );
  client.destroy();
  expectSameRequests(server, ["x-amz-security-token"]);
  await expectWholeMessage(mime);
});

test("SendGrid", async () => {
  const server = await own(startSendGrid());
  await sendOurs(server, MAIL);
  const mailer = new MailService();
  // Setting the key resets the address, so the address comes second.
  mailer.setApiKey(server.settings.api_key);
  mailer.client.setDefaultRequest({ baseUrl: server.url, proxy: false });
  await mailer.send({
    ...CONTENT,
    from: { name: "Juniper, Pine", email: "shop@example.com" },
    to: "ada@example.com",
    cc: "Bo <bo@example.com>",
    bcc: "audit@example.com",
    replyToList: [{ name: "Zoë", email: "help@example.com" }],
    headers: { "Message-ID": "<abc-17@example.com>", ...HEADERS },
    attachments: [
      { filename: "order.pdf", type: "application/pdf", content: PDF.toString("base64"), disposition: "attachment" },
    ],
    customArgs: { dearly_delivery: "17" },
    trackingSettings: {
      clickTracking: { enable: false, enableText: false },
      openTracking: { enable: false },
      subscriptionTracking: { enable: false },
      ganalytics: { enable: false },
    },
  });
  expectSameRequests(server, ["authorization"]);
});

test("Postmark", async () => {
  const server = await own(startPostmark());
  await sendOurs(server, MAIL);
  await new ServerClient(server.settings.api_key, { useHttps: false, requestHost: new URL(server.url).host }).sendEmail(
    {
      From: '"Juniper, Pine" <shop@example.com>',
      To: "ada@example.com",
      Cc: "Bo <bo@example.com>",
      Bcc: "audit@example.com",
      ReplyTo: "Zoë <help@example.com>",
      Subject: CONTENT.subject,
      TextBody: CONTENT.text,
      HtmlBody: CONTENT.html,
      Headers: Object.entries(HEADERS).map(([Name, Value]) => ({ Name, Value })),
      Attachments: [{ Name: "order.pdf", Content: PDF.toString("base64"), ContentType: "application/pdf" }],
      Metadata: { dearly_delivery: "17" },
      MessageStream: "broadcast",
      TrackOpens: false,
      TrackLinks: "None",
    },
  );
  expectSameRequests(server, ["x-postmark-server-token", "accept"]);

  await (await providerFrom(server.settings)).send(email(), go);
  expect(server.received[2].body.MessageStream).toBe("outbound");
});

test("Mailgun", async () => {
  const server = await own(startMailgun());
  const { mime } = await sendOurs(server, MAIL);
  const client = new Mailgun(FormData).client({
    username: "api",
    key: server.settings.api_key,
    url: server.url,
    proxy: false,
  });
  await client.messages.create(server.settings.domain, {
    to: ["ada@example.com", "bo@example.com", "audit@example.com"],
    message: mime,
    "o:tracking": "no",
    "o:tracking-clicks": "no",
    "o:tracking-opens": "no",
    "v:dearly_delivery": "17",
  });
  expectSameRequests(server, ["authorization"]);
  await expectWholeMessage(mime);
});

test("Resend", async () => {
  const server = await own(startResend());
  const { request } = await sendOurs(server, MAIL);
  const { error } = await new Resend(server.settings.api_key, { baseUrl: server.url }).emails.send(
    {
      ...CONTENT,
      from: '"Juniper, Pine" <shop@example.com>',
      to: ["ada@example.com"],
      cc: ["Bo <bo@example.com>"],
      bcc: ["audit@example.com"],
      replyTo: ["Zoë <help@example.com>"],
      headers: HEADERS,
      attachments: [{ filename: "order.pdf", content: PDF.toString("base64"), contentType: "application/pdf" }],
      tags: [
        { name: "dearly_delivery", value: "17" },
        { name: "dearly_copies", value: "2" },
      ],
    },
    { idempotencyKey: "another-key" },
  );
  expect(error).toBeNull();
  expectSameRequests(server, ["authorization"]);
  expect(request.headers["idempotency-key"]).toBe("abc-17");
});

test("Telnyx", async () => {
  const server = await own(startTelnyx());
  const text = envelope(
    { channel: "sms", body: "Hello 日本", mediaUrl: "https://example.com/a.png" },
    { to: "+14155550123" },
  );
  await sendOurs(server, text, { messaging_profile_id: "profile-1" }, { publicUrl: "https://dearly.example.com" });
  const options = { apiKey: server.settings.api_key, baseURL: `${server.url}/v2`, clientID: null, clientSecret: null };
  await new Telnyx({ ...options, maxRetries: 0 }).messages.send({
    to: "+14155550123",
    from: "+15005550006",
    messaging_profile_id: "profile-1",
    text: "Hello 日本",
    media_urls: ["https://example.com/a.png"],
    webhook_url: "https://dearly.example.com/callbacks/telnyx/main?delivery=1",
  });
  expectSameRequests(server, ["authorization"]);
});

test("Expo, with its receipts", async () => {
  const server = await own(startExpo());
  const to = expoToken("ada");
  const shown = { title: "Order 7", subtitle: "Shipped", body: "On Friday", badge: 2, sound: "default" };
  const [image, url] = ["https://example.com/a.png", "https://example.com/orders/7"];
  const push = envelope(
    { channel: "push", ...shown, image, url, data: { order: 7 } },
    { to, expiresAt: 4_000_000_000_000 },
  );
  const { id } = await sendOurs(server, push);

  // The SDK reads its address once, as it loads.
  vi.stubEnv("EXPO_BASE_URL", server.url);
  onTestFinished(() => vi.unstubAllEnvs());
  const { Expo } = await import("expo-server-sdk");
  const client = new Expo({ accessToken: server.settings.api_key });
  await client.sendPushNotificationsAsync([
    {
      to,
      ...shown,
      data: { order: 7, url },
      richContent: { image },
      mutableContent: true,
      priority: "high",
      expiration: 4e9,
    },
  ]);
  expectSameRequests(server, ["authorization"]);

  server.receipts.set(id, { status: "ok" });
  expect(await (await providerFrom(server.settings)).receipts([id, "later"])).toEqual(new Map([[id, {}]]));
  expect(await client.getPushNotificationReceiptsAsync([id, "later"])).toEqual({ [id]: { status: "ok" } });
  expect(server.asked[0]).toEqual(server.asked[1]);
});
