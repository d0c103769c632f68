import { quoteString } from "nodemailer/lib/mime-funcs";
import type { EmailMessage, Mailbox } from "../../core/messages.js";
import type { Envelope } from "../provider.js";
import { wireAddress } from "./address.js";
import { contentTypeOf } from "./content-type.js";

// An email in pieces, for services that take JSON. Each function may throw `UnsendableAddress`.

/** No address comes twice, since some services refuse that and others send twice. */
export function recipientsOf({ to, message }: Envelope<EmailMessage>): { to: string; cc: Mailbox[]; bcc: Mailbox[] } {
  const seen = new Set([wireAddress(to).toLowerCase()]);
  const unseen = (copies: Mailbox[]): Mailbox[] =>
    copies.map(forWire).filter(({ address }) => !seen.has(address.toLowerCase()) && seen.add(address.toLowerCase()));
  return { to: wireAddress(to), cc: unseen(message.cc), bcc: unseen(message.bcc) };
}

export function forWire({ name, address }: Mailbox): Mailbox {
  return { name: name || undefined, address: wireAddress(address) };
}

/** The name is not encoded, since the service does that. */
export function writtenMailbox(mailbox: Mailbox): string {
  const { name, address } = forWire(mailbox);
  if (!name) return address;
  return `${/["(),.:;<>@[\\\]]/.test(name) ? quoteString(name) : name} <${address}>`;
}

export function attachmentsOf({ attachments = [] }: Envelope): { filename: string; type: string; base64: string }[] {
  return attachments.map((attachment) => ({
    filename: attachment.filename,
    type: contentTypeOf(attachment),
    base64: attachment.content.toString("base64"),
  }));
}

/** Services refuse an empty list where they would take none. */
export function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

export function addressesOf(mailboxes: readonly Mailbox[]): string[] {
  return mailboxes.map(({ address }) => address);
}
