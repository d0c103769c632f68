import { generateKeyPairSync } from "node:crypto";
import fc from "fast-check";
import { dkimVerify } from "mailauth/lib/dkim/verify.js";
import { generate } from "selfsigned";
import { describe, expect, test } from "vitest";
import { composeForWire } from "../../shared/channels/email/compose.js";
import { dkimSigner } from "../../shared/channels/email/dkim.js";
import { startSmtp } from "../support/smtp.js";
import { attachmentLists, messages } from "./any-email.js";
import { email, go, own, providerFrom } from "./envelopes.js";
import { pemOf } from "./servers/service.js";

describe("DKIM", () => {
  const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const dkim = { domain: "example.com", selector: "s1", private_key: pemOf(privateKey) };
  const record = `v=DKIM1; k=rsa; p=${publicKey.export({ type: "spki", format: "der" }).toString("base64")}`;
  const resolver = async (name) => (name === "s1._domainkey.example.com" ? [[record]] : []);
  const check = async (raw) => (await dkimVerify(raw, { resolver })).results[0];

  test("a 200-character unsubscribe URL stays on one line, and the signature covers both headers", async () => {
    const unsubscribeUrl = "https://mail.example.com/u/".padEnd(200, "Ab3_");
    const smtp = await own(startSmtp());
    await (await providerFrom({ type: "smtp", url: smtp.url, dkim })).send(email({}, { unsubscribeUrl }), go);
    const [{ raw }] = smtp.received;
    expect(raw.toString()).toContain(`\r\nList-Unsubscribe: <${unsubscribeUrl}>\r\n`);
    const { status, signingHeaders } = await check(raw);
    expect(status.result).toBe("pass");
    expect(signingHeaders.keys.split(": ")).toEqual(
      expect.arrayContaining(["From", "To", "Subject", "List-Unsubscribe", "List-Unsubscribe-Post"]),
    );
    for (const [from, to] of [
      ["/u/", "/x/"],
      ["One-Click", "Two-Click"],
      ["<p>", "<b>"],
    ]) {
      expect((await check(Buffer.from(raw.toString().replace(from, to)))).status.result).not.toBe("pass");
    }
  });

  test("mailauth verifies any message", async () => {
    const signer = dkimSigner(dkim, ".");
    await fc.assert(
      fc.asyncProperty(messages, attachmentLists, fc.boolean(), async (message, attachments, isOdd) => {
        const headers = { "List-Id": "a \t b", "list-id": "  second", References: "<1@example.com> ".repeat(9) };
        const odd = { text: "", subject: "", headers };
        const to = isOdd ? "zoë@example.com" : "ada@example.com";
        const signed = await signer(composeForWire(email({ ...message, ...(isOdd && odd) }, { to, attachments })));
        expect((await check(Buffer.from(signed, "latin1"))).status.result).toBe("pass");
      }),
      { seed: 7, numRuns: 60 },
    );
  });

  test("a key that cannot sign is refused, so that nothing goes out unsigned", async () => {
    const broken = { ...dkim, private_key: dkim.private_key.slice(0, 300) };
    await expect(providerFrom({ type: "smtp", host: "127.0.0.1", dkim: broken })).rejects.toThrow("an RSA private key");
  });
});

describe("TLS", async () => {
  const { private: key, cert } = await generate([{ name: "commonName", value: "localhost" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }],
  });
  const login = { user: "shop", password: "p@ss/word" };
  const send = async ({ port }, settings) =>
    (await providerFrom({ type: "smtp", host: "127.0.0.1", port, ...login, ...settings })).send(email(), go);

  test.each([false, true])("carries the login and the message, with secure: %s", async (secure) => {
    const smtp = await own(startSmtp({ key, cert, secure, login, allowInsecureAuth: false }));
    expect(await send(smtp, { secure, require_tls: true, ca: cert })).toMatchObject({ outcome: "sent" });
    expect(smtp.received).toMatchObject([{ secure: true, user: "shop" }]);
  });

  test("no password goes to a server that has no TLS, or a certificate that is not trusted", async () => {
    const [plain, unknown] = [await own(startSmtp({ login })), await own(startSmtp({ key, cert, login }))];
    const stopped = (advice) => ({ outcome: "stop", reply: expect.stringContaining(advice) });
    expect(await send(plain, { require_tls: true })).toEqual(stopped("require_tls=false"));
    expect(await send(unknown, { require_tls: true })).toEqual(stopped("authority as ca"));
    expect(plain.logins + unknown.logins).toBe(0);
  });
});
