import { normalizeEmail } from "../../core/addresses.js";
import type { Mailbox } from "../../core/messages.js";
import type { KeyPath } from "../../core/schema-issues.js";
import type { MailboxesSetting } from "../manifest.js";
import { MappedText } from "../syntax/mapped-text.js";
import { MARK } from "../syntax/marks.js";
import { masked, type LiquidToken } from "../syntax/tokens.js";
import type { FieldCompiler } from "./compiler.js";
import { oneLine, quoted, required } from "./readers.js";
import { Refusal, type Field, type Reader } from "./run.js";

// Only punctuation that the author wrote can part two addresses, or a name from its address. It is marked before the
// field is rendered, so the same characters in anyone's data are mere text.

const MAX_RECIPIENTS = 50;

export function senderField(compiler: FieldCompiler, path: KeyPath, setting: MailboxesSetting): Field<Mailbox> {
  const read = required<Mailbox[]>(readMailboxes);
  const field = entryField(compiler, path, setting, { read, punctuation: /[<>"]/g });
  return (run) => field(run)?.[0];
}

export function mailboxesField(compiler: FieldCompiler, path: KeyPath, setting?: MailboxesSetting): Field<Mailbox[]> {
  if (setting === undefined) return () => [];
  const how = { read: readMailboxes, punctuation: /[<>",;]/g };
  const fields = Array.isArray(setting)
    ? setting.map((entry, at) => entryField(compiler, [...path, at], entry, how))
    : [entryField(compiler, path, setting, how)];
  return (run) => fields.flatMap((field) => field(run) ?? []);
}

function entryField(
  compiler: FieldCompiler,
  path: KeyPath,
  setting: MailboxesSetting,
  { read, punctuation }: { read: Reader<Mailbox[]>; punctuation: RegExp },
): Field<Mailbox[]> {
  if (typeof setting === "string" || Array.isArray(setting)) {
    return compiler.field(path, setting, read, { prepare: (text, tokens) => marked(text, tokens, punctuation) });
  }
  const name = compiler.field([...path, "name"], setting.name, oneLine);
  const address = compiler.field([...path, "address"], setting.address, read);
  return (run) => {
    const shown = name(run);
    return address(run)?.map((mailbox) => (shown === undefined ? mailbox : { ...mailbox, name: shown }));
  };
}

function marked(document: MappedText, tokens: readonly LiquidToken[], punctuation: RegExp): MappedText {
  const result = new MappedText();
  let done = 0;
  for (const { index } of masked(document.text, tokens).matchAll(punctuation)) {
    result.copy(document, done, index).append(MARK);
    done = index;
  }
  return result.copy(document, done);
}

interface Entry {
  /** The name, or the whole entry when it has no angle brackets. */
  text: string;
  address?: string;
}

function readMailboxes(rendered: string): Mailbox[] | Refusal | undefined {
  const mailboxes: Mailbox[] = [];
  for (const entry of entriesOf(rendered)) {
    if (entry.text.trim() === "" && !entry.address?.trim()) continue;
    const mailbox = mailboxOf(entry);
    if (mailbox instanceof Refusal) return mailbox;
    mailboxes.push(mailbox);
  }
  if (mailboxes.length > MAX_RECIPIENTS) return new Refusal("too_large", `has over ${MAX_RECIPIENTS} addresses`);
  return mailboxes.length > 0 ? mailboxes : undefined;
}

function entriesOf(rendered: string): Entry[] {
  const [lead = "", ...pieces] = rendered.split(MARK);
  let entry: Entry = { text: lead };
  const entries = [entry];
  let isQuoted = false;
  for (const piece of pieces) {
    const [mark, rest] = [piece.charAt(0), piece.slice(1)];
    if (mark === '"') isQuoted = !isQuoted;
    if (mark === '"' || isQuoted) entry.text += mark === '"' ? rest : piece;
    else if (mark === "," || mark === ";") entries.push((entry = { text: rest }));
    // Text after the closing bracket, or a second pair, spoils the address rather than vanish.
    else entry.address = entry.address === undefined ? rest : `${entry.address} ${rest}`;
  }
  return entries;
}

function mailboxOf(entry: Entry): Mailbox | Refusal {
  // A value may bring one name with its one address.
  const whole = entry.address === undefined ? /^([^<>@]*)<([^<>]*)>$/.exec(entry.text.trim()) : undefined;
  const name = whole ? whole[1]?.trim().replace(/^"(.*)"$/, "$1") : entry.address !== undefined ? entry.text : "";
  const written = whole?.[2] ?? entry.address ?? entry.text;

  const address = normalizeEmail(written);
  if (address === undefined) {
    const hint = written.includes("@")
      ? "Each value gives one address at most. For several, write a list or a loop with commas."
      : 'Write a@example.com or Name <a@example.com>. A name with a comma needs quotes: "Doe, Jo" <jo@example.com>.';
    return new Refusal("invalid_address", `is not one email address: ${quoted(written.trim())}`, hint);
  }
  const shown = oneLine(name ?? "");
  return shown === undefined ? { address } : { name: shown, address };
}
