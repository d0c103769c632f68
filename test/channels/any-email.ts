import fc from "fast-check";

export const joined = (...parts) =>
  fc.array(fc.oneof(...parts), { maxLength: 25, size: "max" }).map((list) => list.join(""));
const run = fc.nat(160).map((length) => "x".repeat(length));

export const body = joined(
  fc.constantFrom(" ", "\t", "\n", "\r\n", ".", "\n.\n", " \n", "=", "=3D", "--", "é", "日本", "👩‍👩‍👧", "\nFrom "),
  fc.string(),
  fc.string({ unit: "grapheme" }),
  run,
).map((text) => `${text}!`);
const line = joined(
  fc.constantFrom(" ", '"', "\\", ",", "<", ":", "_", "?", "é", "日本", "🎉"),
  fc.constant("word"),
  run,
).map((text) => `A${text.replace(/ +/g, " ")}z`);
const mailbox = fc.record({ name: line, address: fc.constantFrom("a@example.com", "b+tag@bücher.example") });
const attachment = fc.record({
  filename: fc.constantFrom("receipt.pdf", 'naïve "quote".csv', `${"長".repeat(60)}.png`),
  content: fc.uint8Array({ minLength: 1, maxLength: 300, size: "max" }).map((bytes) => Buffer.from(bytes)),
});

export const messages = fc.record({
  from: mailbox,
  cc: fc.array(mailbox, { maxLength: 2 }),
  replyTo: fc.array(mailbox, { maxLength: 1 }),
  subject: line,
  headers: fc.constantFrom({}, { "X-Note": `a ${"long ".repeat(30)}note` }),
  text: body,
  html: fc.option(body, { nil: undefined }),
});
export const attachmentLists = fc.array(attachment, { maxLength: 2 });
