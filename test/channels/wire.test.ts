import { hostname } from "node:os";
import { simpleParser } from "mailparser";
import { describe, expect, test, vi } from "vitest";
import { checkReach } from "../../services/cli/doctor/reach.js";
import { composeEmail } from "../../shared/channels/email/compose.js";
import { defineProject } from "../../shared/index.js";
import { needs } from "../support/needs.js";
import { hasPostfix, startPostfix } from "../support/postfix.js";
import { startSmtp } from "../support/smtp.js";
import { email, envelope, go, own, providerFrom } from "./envelopes.js";
import { startFcm } from "./servers/fcm.js";

vi.mock("node:os", async (original) => ({ ...(await original()), hostname: vi.fn(() => "3f9c2a71be04") }));

const headerOf = (raw: Buffer, name: string) =>
  raw
    .toString()
    .match(new RegExp(`^${name}: .*(\r\n .*)*`, "gm"))
    ?.at(-1)
    ?.replaceAll("\r\n", "");

test.each([
  ["List-Id", "Señal <senal.example.org>", "=?UTF-8?Q?Se=C3=B1al?= <senal.example.org>"],
  ["List-Id", '"Año, <1>"<a.example.org>', "=?UTF-8?Q?A=C3=B1o=2C_=3C1=3E?= <a.example.org>"],
  ["List-Id", "News <news.bücher.example>", "News <news.xn--bcher-kva.example>"],
  ["Sender", "Zoë <zoe@example.org>", "=?UTF-8?Q?Zo=C3=AB?= <zoe@example.org>"],
  ["Mail-Followup-To", "a@example.org, É <b@example.org>", "a@example.org, =?UTF-8?Q?=C3=89?= <b@example.org>"],
  ["List-Help", "<https://example.org/é> (Hé)", "<https://example.org/%C3%A9> (=?UTF-8?Q?H=C3=A9?=)"],
  ["References", "<1@example.org>\t<2@example.org>", "<1@example.org> <2@example.org>"],
  ["X-Note", "é <b>", "=?UTF-8?Q?=C3=A9_=3Cb=3E?="],
])("the header %s: %s keeps its structure", (name, value, expected) => {
  expect(headerOf(composeEmail(email({ headers: { [name]: value } })), name)).toBe(`${name}: ${expected}`);
});

test("a structured header adds no header, and stays within SMTP's line length", async () => {
  const headers = {
    "List-Id": "Ñ\r\nBcc: x@example.org <a\r\nBcc: y>",
    "List-Help": `<https://a.b/${"é".repeat(400)}>`,
  };
  const raw = composeEmail(email({ headers }));
  expect(raw.toString()).not.toMatch(/^Bcc|.{999}/m);
  const list = composeEmail(email({ headers: { "List-Id": "Señal del día <senal.example.org>" } }));
  expect((await simpleParser(list)).headers.get("list").id).toMatchObject({ id: "senal.example.org" });
});

test.each([
  ["a.ics", 'text/calendar; charset="utf-8"; method=CANCEL', "BEGIN", "text/calendar; charset=utf-8; method=CANCEL"],
  ["a.ics", "text/calendar;method=REPLY;", "BEGIN", "text/calendar; method=REPLY; charset=utf-8"],
  ["a.csv", undefined, "名前,ville", "text/csv; charset=utf-8"],
  ["a.csv", undefined, Buffer.from("café", "latin1"), "text/csv"],
  ["a.csv", undefined, Buffer.from("cafe", "utf16le"), "text/csv"],
  ["a.txt", "text/plain; Charset=ISO-8859-1", "plain", "text/plain; charset=ISO-8859-1"],
  ["a.pdf", 'application/pdf; name="my bill.pdf"', "%PDF", 'application/pdf; name="my bill.pdf"'],
  ["a.eml", "message/rfc822", "Hi", "application/octet-stream"],
])("the attachment %s, typed %s, has its type and charset", (filename, contentType, content, expected) => {
  const raw = composeEmail(email({}, { attachments: [{ filename, contentType, content: Buffer.from(content) }] }));
  expect(headerOf(raw, "Content-Type")).toBe(`Content-Type: ${expected}`);
});

test("an address outside ASCII in any header needs a server with SMTPUTF8", async () => {
  const old = await own(startSmtp({ hideSMTPUTF8: true }));
  const provider = await providerFrom({ type: "smtp", url: old.url, return_path: "bounces@example.com" });
  const address = "søren@example.org";
  for (const fields of [{ replyTo: [{ address }] }, { from: { address } }, { headers: { Sender: address } }]) {
    expect(await provider.send(email(fields), go)).toMatchObject({ outcome: "fail", reason: "invalid_address" });
  }
});

test("doctor says that it could not try a login which the server does not offer", async () => {
  const login = { user: "shop", password: "secret" };
  const [open, guarded] = [await own(startSmtp()), await own(startSmtp({ login }))];
  const providers = {
    open: { type: "smtp", url: open.url, ...login },
    guarded: { type: "smtp", url: guarded.url, ...login },
    anonymous: { type: "smtp", url: open.url },
  };
  const findings = await checkReach(defineProject({ providers }));
  expect(findings.filter(({ check }) => check.startsWith("provider"))).toMatchObject([
    { status: "warning", detail: expect.stringContaining("offers no login") },
    { status: "ok" },
    { status: "ok" },
  ]);
});

test("an iOS alert through FCM has the title and body beside its subtitle", async () => {
  const fcm = await own(startFcm());
  const provider = await providerFrom({ ...fcm.settings, platforms: ["ios"] });
  const alert = { title: "Order 7", subtitle: "Shipped", body: "It comes on Friday" };
  await provider.send(
    envelope({ channel: "push", ...alert }, { to: "t", device: { platform: "ios", token: "t" } }),
    go,
  );
  expect(fcm.received[0].message.apns.payload.aps.alert).toEqual(alert);
});

describe.runIf(needs("postfix, run as root", hasPostfix, "mail to a strict Postfix"))("a strict Postfix", () => {
  test("is greeted with a full name, and takes a Reply-To outside ASCII", async () => {
    const postfix = await own(
      startPostfix({
        strict_smtputf8: "yes",
        smtpd_helo_restrictions: "check_helo_access inline:{ [127.0.0.1]=REJECT }, reject_non_fqdn_helo_hostname",
      }),
    );
    async function queued(message, settings = {}, deps = {}) {
      const provider = await providerFrom({ type: "smtp", url: postfix.url, ...settings }, deps);
      const result = await provider.send(email({ from: { address: "shop@sender.example" }, ...message }), go);
      expect(result).toMatchObject({ outcome: "sent" });
      return postfix.read(result.reply);
    }
    const greeting = async (settings, publicUrl) =>
      /^Received: from (\S+)/m.exec(await queued({}, settings, { publicUrl }))[1];

    expect(await greeting({}, "https://links.example.org:8443/dearly")).toBe("links.example.org");
    for (const publicUrl of [undefined, "http://localhost:4000", "http://127.0.0.1:4000"]) {
      expect(await greeting({}, publicUrl)).toBe("sender.example");
    }
    expect(await greeting({ client_name: "chosen.example" }, "https://links.example.org")).toBe("chosen.example");
    hostname.mockReturnValueOnce("worker1.example.org");
    expect(await greeting({}, "https://links.example.org")).toBe("worker1.example.org");

    expect(await queued({ replyTo: [{ address: "søren@example.org" }] })).toMatch(/with UTF8SMTP[^]*Reply-To: søren@/);
  });
});
