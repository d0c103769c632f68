import fc from "fast-check";
import { simpleParser } from "mailparser";
import MailComposer from "nodemailer/lib/mail-composer";
import { expect, test } from "vitest";
import { composeEmail } from "../../shared/channels/email/compose.js";
import { attachmentLists, body, joined, messages } from "./any-email.js";
import { email } from "./envelopes.js";

const parse = (raw: Buffer) => simpleParser(raw, { skipHtmlToText: true, skipTextToHtml: true, skipImageLinks: true });

function expectFitForSmtp(raw: Buffer) {
  const text = raw.toString("latin1");
  expect(text).toMatch(/^(([ -\-/-~\t][ -~\t]{0,997})?\r\n)+$/);
  expect(text.slice(text.indexOf("\r\n\r\n"))).not.toMatch(/[ \t]\r\n/);
}

async function meaning(raw: Buffer) {
  const mail = await parse(raw);
  return {
    subject: mail.subject,
    addresses: [mail.from, mail.to, mail.cc, mail.replyTo].map((field) => field?.value),
    note: mail.headers.get("x-note"),
    // Nodemailer ends a lone part with a line break of its own.
    text: mail.text?.trimEnd(),
    html: mail.html,
    attachments: mail.attachments.map(({ filename, contentType, content }) => ({ filename, contentType, content })),
  };
}

test("a message reads the same as Nodemailer's, and is fit for SMTP as it is", async () => {
  await fc.assert(
    fc.asyncProperty(messages, attachmentLists, async (message, attachments) => {
      const ours = composeEmail(email(message, { attachments }));
      const theirs = await new MailComposer({ ...message, to: "ada@example.com", attachments }).compile().build();
      expectFitForSmtp(ours);
      expect(await meaning(ours)).toEqual(await meaning(theirs));
    }),
    { seed: 7, numRuns: 150 },
  );
});

test("any text comes back exactly, in lines of 76 characters or fewer", async () => {
  const texts = joined(body, fc.constantFrom("\r", "\0", "\x1f", "\x7f", "~", "<", ">", " ", "\t", "\n", "."));
  await fc.assert(
    fc.asyncProperty(texts, async (text) => {
      const raw = composeEmail(email({ text, html: undefined }));
      const encoded = raw.toString("latin1", raw.indexOf("\r\n\r\n") + 4);
      const bytes = encoded
        .replaceAll("=\r\n", "")
        .replace(/=(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
      expectFitForSmtp(raw);
      expect(encoded).not.toMatch(/.{77}/);
      expect(Buffer.from(bytes, "latin1").toString()).toBe(text.replace(/\r?\n/g, "\r\n"));
    }),
    { seed: 7, numRuns: 300 },
  );
});

test("a message larger than the shared space is whole, and leaves the one before it alone", async () => {
  const small = composeEmail(email());
  const html = "é=".repeat(200_000);
  expect((await parse(composeEmail(email({ html })))).html).toBe(html);
  expect((await parse(small)).html).toBe("<p>Hello</p>");
});

test.each(["=?UTF-8?B?SGk=?=", "two  spaces", "x".repeat(2000), `a${" ".repeat(200)}b`, "tab\there"])(
  "a subject stays the text that it was: %.20s",
  async (subject) => {
    const raw = composeEmail(email({ subject }));
    expectFitForSmtp(raw);
    expect((await parse(raw)).subject).toBe(subject);
  },
);

test("text in a header adds no header and replaces none", async () => {
  const broken = "Hi\r\nBcc: other@example.com";
  const headers = {
    "X-Note": broken,
    [broken]: "x",
    To: "other@example.com",
    "List-Unsubscribe": "<mailto:x@example.com>",
  };
  const message = { subject: broken, from: { name: broken, address: "shop@example.com" }, headers };
  const attachments = [{ filename: broken, contentType: `text/plain\r\n${broken}`, content: Buffer.from("x") }];
  const raw = composeEmail(email(message, { attachments, unsubscribeUrl: "https://example.com/u/1" })).toString();
  expect(raw).not.toMatch(/^(Bcc|Hi)/m);
  expect(raw.match(/^(To|List-Unsubscribe): .*/gm)).toEqual([
    "To: ada@example.com",
    "List-Unsubscribe: <https://example.com/u/1>",
  ]);
});

test.each(["a@example.com, b@example.com", "a@example.com>\r\nRCPT TO:<b@example.com", "nope", "a b@example.com"])(
  "%j is not sent to",
  (to) => expect(() => composeEmail(email({}, { to }))).toThrow("is not an email address"),
);
