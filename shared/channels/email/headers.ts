import { foldLines } from "nodemailer/lib/mime-funcs";
import type { EmailMessage, Mailbox } from "../../core/messages.js";
import type { Envelope } from "../provider.js";
import { domainOf, wireAddress } from "./address.js";
import { customValue, formatMailbox, unstructured } from "./header-text.js";

const FOLD_AT = 76;

const HEADER_NAME = /^[a-z0-9][!-9;-~]*$/i;
const OUR_HEADERS =
  /^(from|to|cc|bcc|reply-to|subject|date|message-id|mime-version|content-(type|transfer-encoding)|x-dearly-delivery)$/i;

/** A message's header lines, up to those that describe its content. */
export function messageHeaders(envelope: Envelope<EmailMessage>): string {
  const { message, unsubscribeUrl } = envelope;
  let lines =
    mailboxHeader("From", [message.from]) +
    mailboxHeader("To", [{ address: envelope.to }]) +
    mailboxHeader("Cc", message.cc) +
    mailboxHeader("Reply-To", message.replyTo) +
    header("Subject", unstructured(message.subject)) +
    `Message-ID: ${messageIdOf(envelope)}\r\n` +
    `Date: ${currentDate()}\r\n` +
    `X-Dearly-Delivery: ${envelope.deliveryId}\r\n`;

  // Never folded: some receivers unfold it in a way that breaks the DKIM signature.
  if (unsubscribeUrl) for (const [name, value] of oneClickHeaders(unsubscribeUrl)) lines += `${name}: ${value}\r\n`;
  for (const [name, value] of templateHeaders(envelope)) lines += header(name, value);
  return `${lines}MIME-Version: 1.0\r\n`;
}

/** For a service that builds the message itself: the headers that it has no field for. */
export function extraHeaders(envelope: Envelope<EmailMessage>): Record<string, string> {
  const { deliveryId, unsubscribeUrl } = envelope;
  const oneClick = unsubscribeUrl ? oneClickHeaders(unsubscribeUrl) : [];
  return Object.fromEntries([["X-Dearly-Delivery", deliveryId] as const, ...oneClick, ...templateHeaders(envelope)]);
}

export function messageIdOf({ messageId, message }: Envelope<EmailMessage>): string {
  return `<${messageId}@${domainOf(wireAddress(message.from.address))}>`;
}

function oneClickHeaders(url: string): [string, string][] {
  return [
    ["List-Unsubscribe", `<${url.replace(/[\s<>]/g, encodeURIComponent)}>`],
    ["List-Unsubscribe-Post", "List-Unsubscribe=One-Click"],
  ];
}

function templateHeaders({ message, unsubscribeUrl }: Envelope<EmailMessage>): [string, string][] {
  const headers: [string, string][] = [];
  for (const [name, value] of Object.entries(message.headers)) {
    const taken = OUR_HEADERS.test(name) || (unsubscribeUrl && /^list-unsubscribe(-post)?$/i.test(name));
    if (value && !taken && HEADER_NAME.test(name)) headers.push([name, customValue(name, value)]);
  }
  return headers;
}

export function header(name: string, value: string): string {
  const line = `${name}: ${value.trim()}`;
  if (line.length <= FOLD_AT) return `${line}\r\n`;
  // Folding straight after the name would give some readers a value that starts with a space.
  return `${foldLines(line.replace(": ", ":\0"), FOLD_AT).replace("\0", " ")}\r\n`;
}

function mailboxHeader(name: string, mailboxes: readonly Mailbox[]): string {
  return mailboxes.length === 0 ? "" : header(name, mailboxes.map(formatMailbox).join(", "));
}

let formatted = { second: 0, date: "" };

function currentDate(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== formatted.second) formatted = { second, date: new Date().toUTCString().replace("GMT", "+0000") };
  return formatted.date;
}
