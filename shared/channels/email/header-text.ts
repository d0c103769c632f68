import { domainToASCII } from "node:url";
import addressparser from "nodemailer/lib/addressparser";
import { encodeWord, quoteString } from "nodemailer/lib/mime-funcs";
import type { Mailbox } from "../../core/messages.js";
import { isAscii, wireAddress } from "./address.js";

const ENCODED_WORD_LENGTH = 52;

/** Text that is not printable ASCII, or that could not be folded under SMTP's 998 bytes a line. */
const UNSAFE = /[^ -~]|(?<![^ ])[^ ]{900}| {40}/;
/** Text that a mail reader would change: it decodes what looks encoded, and may merge spaces. */
const MISREAD = /=\?| {2}/;

const ADDRESS_HEADERS =
  /^(sender|resent-(from|sender|to|cc)|(disposition-notification|return-receipt|mail-followup|mail-reply|errors)-to)$/i;
const URL_HEADERS = /^(list-(help|subscribe|unsubscribe|post|owner|archive)|archived-at)$/i;
const ID_HEADERS = /^(in-reply-to|references|resent-message-id)$/i;

/** Text that a reader should show just as it is, such as a subject. */
export function unstructured(text: string): string {
  return mustEncode(text) ? encoded(text) : text;
}

export function formatMailbox({ name, address }: Mailbox): string {
  if (!name) return wireAddress(address);
  // Quoting doubles the length of a name made of quotes.
  const phrase = mustEncode(name) || name.length > 400 ? encoded(name) : quoteString(name);
  return `${phrase} <${wireAddress(address)}>`;
}

/** A template's own header. Programs read the addresses, URLs and ids of a structured one, so those are not encoded. */
export function customValue(name: string, value: string): string {
  if (!UNSAFE.test(value)) return value;
  const text = value.replace(/[\s\p{Cc}]+/gu, " ").toWellFormed();
  const structured = structuredValue(name, text);
  return structured === undefined || /[^ ]{950}/.test(structured) ? encoded(value) : structured;
}

function structuredValue(name: string, text: string): string | undefined {
  if (/^list-id$/i.test(name)) return aroundBrackets(text, (id) => (isAscii(id) ? id : domainToASCII(id) || id));
  if (ID_HEADERS.test(name)) return aroundBrackets(text, (id) => id);
  // RFC 2369 has readers ignore spaces in a URL, which lets a very long one fold.
  if (URL_HEADERS.test(name)) {
    return aroundBrackets(text, (url) => url.replace(/[^ -~]+/g, encodeURIComponent).replace(/[^ ]{800}/g, "$& "));
  }
  if (!ADDRESS_HEADERS.test(name)) return undefined;
  const mailboxes = addressparser(text, { flatten: true }).filter(({ address }) => address);
  return mailboxes.length > 0 ? mailboxes.map(formatMailbox).join(", ") : undefined;
}

/** Encodes the phrases and comments of a value, and leaves what is in angle brackets to `inside`. */
function aroundBrackets(text: string, inside: (part: string) => string): string {
  const parts = /"((?:[^"\\]|\\.)*)"|<([^<>]*)>|\(([^()]*)\)|[^"<(]+|./g;
  return text
    .replace(parts, (part: string, quoted?: string, bracketed?: string, comment?: string) => {
      if (!UNSAFE.test(part)) return part;
      if (bracketed !== undefined) return `<${inside(bracketed)}>`;
      if (comment !== undefined) return `(${encoded(comment)})`;
      // An encoded word must stand apart from what is beside it.
      return ` ${encoded(quoted?.replace(/\\(.)/g, "$1") ?? part.trim())} `;
    })
    .replace(/ {2,}/g, " ");
}

function mustEncode(text: string): boolean {
  return UNSAFE.test(text) || MISREAD.test(text);
}

function encoded(text: string): string {
  return encodeWord(text.replace(/[\r\n]+/g, " "), "Q", ENCODED_WORD_LENGTH);
}
