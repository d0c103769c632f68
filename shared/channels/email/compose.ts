import { buildHeaderValue } from "nodemailer/lib/mime-funcs";
import type { Attachment, EmailMessage } from "../../core/messages.js";
import type { Envelope } from "../provider.js";
import { contentTypeOf } from "./content-type.js";
import { header, messageHeaders } from "./headers.js";
import { MimeWriter } from "./mime-writer.js";

/** The whole message in MIME form, as in an .eml file. Throws `UnsendableAddress`. */
export function composeEmail(envelope: Envelope<EmailMessage>): Buffer {
  return Buffer.from(composeForWire(envelope), "latin1");
}

/**
 * The same, with one character for each byte. Every line ends in CRLF and none starts with a dot, so it can follow
 * SMTP's DATA unchanged.
 */
export function composeForWire(envelope: Envelope<EmailMessage>): string {
  const { message, attachments = [] } = envelope;
  // Neither quoted-printable nor base64 can produce "=_", so no content can hold a boundary.
  const boundary = `=_${envelope.messageId.slice(-40)}`;
  const writer = new MimeWriter();

  writer.verbatim(messageHeaders(envelope));
  if (attachments.length === 0) {
    writeContent(writer, message, `${boundary}_a`);
    // A soft break ends the last line of a lone text part without adding to the text.
    if (message.html === undefined) writer.verbatim("=\r\n");
  } else {
    const mixed = `${boundary}_m`;
    writer.verbatim(openMultipart("mixed", mixed));
    writeContent(writer, message, `${boundary}_a`);
    for (const attachment of attachments) writer.verbatim(`\r\n--${mixed}\r\n${attachmentPart(attachment)}`);
    writer.verbatim(`\r\n--${mixed}--\r\n`);
  }
  return writer.finish();
}

function writeContent(writer: MimeWriter, { text, html }: EmailMessage, boundary: string): void {
  if (html === undefined) return writeTextPart(writer, "plain", text);
  writer.verbatim(openMultipart("alternative", boundary));
  writeTextPart(writer, "plain", text);
  writer.verbatim(`\r\n--${boundary}\r\n`);
  writeTextPart(writer, "html", html);
  writer.verbatim(`\r\n--${boundary}--\r\n`);
}

function openMultipart(subtype: string, boundary: string): string {
  return `Content-Type: multipart/${subtype};\r\n boundary="${boundary}"\r\n\r\n--${boundary}\r\n`;
}

function writeTextPart(writer: MimeWriter, subtype: string, text: string): void {
  writer.verbatim(
    `Content-Type: text/${subtype}; charset=utf-8\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n`,
  );
  writer.quotedPrintable(text);
}

function attachmentPart(attachment: Attachment): string {
  const { filename, content } = attachment;
  return (
    header("Content-Type", contentTypeOf(attachment)) +
    header("Content-Disposition", buildHeaderValue({ value: "attachment", params: { filename } })) +
    "Content-Transfer-Encoding: base64\r\n\r\n" +
    content.toString("base64").replace(/.{76}(?=.)/g, "$&\r\n")
  );
}
