import { addressKey, normalizeEmail } from "../core/addresses.js";
import type { Attributes } from "../core/vocabulary.js";
import { FirstLines } from "./first-lines.js";
import { phoneOfPerson } from "./phones.js";
import type { AudienceEntry, RejectedRow } from "./types.js";

/** The attributes that say who a row is about. */
export const IDENTIFIERS = ["id", "email", "phone"] as const;

/** How many entries an audience yields at a time, at most. */
export const BATCH_SIZE = 500;

/** As pasted from a mail client: `Ana <ana@example.com>` or `mailto:ana@example.com`. */
const WRAPPED_EMAIL = /^[^<>@]*<([^<>]+)>$|^mailto:(.+)$/i;

/** What shops and databases write as the id of a customer who has no account. */
const GUEST_ID = /^(?:0+|-1?|guest|gast|anonymous|none|unknown|0{8}(?:-0{4}){3}-0{12})$/i;

export function badRow(line: number, message: string): RejectedRow {
  return { kind: "bad_row", line, message };
}

export interface RosterOptions {
  defaultCountry?: string;
  /** Whether an id such as 0 stands for no one on this line. By default it does so only when it comes again. */
  isGuest?: (line: number) => boolean;
  /** Is shown each row that names someone, duplicates too. Only the phones that tell rows apart are then read. */
  observe?: (row: Attributes, isDuplicate: boolean) => void;
}

/** Turns rows into recipients, in one reading of one audience: it normalizes addresses, and admits each person once. */
export class Roster {
  readonly #seen = { id: new FirstLines(), email: new FirstLines(), phone: new FirstLines() };
  readonly #options: RosterOptions;

  constructor(options: RosterOptions = {}) {
    this.#options = options;
  }

  /** Takes over `attributes`, and changes them in place. */
  admit(line: number, attributes: Attributes, trigger?: Attributes): AudienceEntry {
    for (const name of IDENTIFIERS) {
      const value = attributes[name];
      if (typeof value === "string") attributes[name] = value.trim() || null;
      else if (typeof value === "number") attributes[name] = String(value);
      else if (value != null)
        return badRow(line, `The ${name} must be text, not ${JSON.stringify(value).slice(0, 40)}`);
    }
    const written = attributes as Partial<Record<(typeof IDENTIFIERS)[number], string | null>>;
    if (!written.id && !written.email && !written.phone) return badRow(line, "The row has no id, email or phone");

    if (written.id && GUEST_ID.test(written.id) && (written.email ?? written.phone)) {
      if (this.#options.isGuest?.(line) || this.#seen.id.get(written.id)) written.id = null;
    }
    const { id } = written;
    const email = written.email && readEmail(written.email);
    const { defaultCountry, observe } = this.#options;
    const needsPhone = !observe || !(id || email);
    const phone = needsPhone ? written.phone && phoneOfPerson(written.phone, attributes, defaultCountry) : null;
    if (email) attributes.email = email;
    if (phone) attributes.phone = phone;

    // Invalid addresses are left out, since two people can both have "n/a". Households share a phone, so a phone
    // counts only where nothing else says who is meant.
    const emailKey = email && addressKey(email);
    const phoneKey = id || email ? undefined : phone;
    const duplicate =
      this.#duplicate(line, "id", id) ??
      this.#duplicate(line, "email", emailKey) ??
      this.#duplicate(line, "phone", phoneKey);
    observe?.(attributes, duplicate !== undefined);
    if (duplicate) return duplicate;

    if (id) this.#seen.id.add(id, line);
    if (emailKey) this.#seen.email.add(emailKey, line);
    if (phoneKey) this.#seen.phone.add(phoneKey, line);
    return trigger ? { kind: "recipient", line, attributes, trigger } : { kind: "recipient", line, attributes };
  }

  #duplicate(line: number, name: (typeof IDENTIFIERS)[number], key?: string | null): RejectedRow | undefined {
    const first = key ? this.#seen[name].get(key) : undefined;
    // The message outlives the erasure of a person, so it names a line and not an address.
    return first === undefined ? undefined : { kind: "duplicate", line, message: `Same ${name} as line ${first}` };
  }
}

function readEmail(text: string): string | undefined {
  const plain = normalizeEmail(text);
  if (plain) return plain;
  const visible = text.replace(/\p{Cf}/gu, "");
  const [, bracketed, linked] = WRAPPED_EMAIL.exec(visible) ?? [];
  return normalizeEmail(bracketed ?? linked ?? visible);
}
