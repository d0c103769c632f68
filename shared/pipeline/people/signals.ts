import { toE164 } from "../../audience/phones.js";
import { addressKey, isE164, normalizeEmail } from "../../core/addresses.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import type { Attributes, Device } from "../../core/vocabulary.js";
import { isAbsent, isYes } from "./attributes.js";
import { type Identifiers, parseDearlyId } from "./find.js";

const MAX_ID_LENGTH = 255;

/** Something learned about one person, who is created if they are new. */
export interface Signal {
  person: Identifiers;
  /**
   * Merged key by key; null or blank text removes a key. With attributes, even none, `person.email` becomes the
   * person's address. Without, it only finds them.
   */
  attributes?: Attributes;
  devices?: readonly Device[];
  event?: {
    name: string;
    id?: string;
    data?: Attributes;
    /** Seconds since the epoch. */
    timestamp?: number;
    /** For a retry that has no id: an event with this name and data that came within so long is the same one. */
    sameWithinMs?: number;
  };
  /** Ignore the signal rather than create a person. */
  onlyIfKnown?: boolean;
  /** A new id with a known email replaces that person's id, where it would otherwise be a conflict. */
  replacesId?: boolean;
  /** A false `unsubscribed` attribute undoes a true one, where it would otherwise be ignored. */
  mayResubscribe?: boolean;
}

/** A signal with its identifiers and addresses checked and normalized. */
export interface Claim {
  signal: Signal;
  externalId: string | null;
  /** The address that finds the person, as its `addressKey`. */
  email: string | null;
  /** The address that they should have, as written. Null removes it. */
  address?: string | null;
  /** The other attributes. */
  changes: Attributes;
  unsubscribed?: boolean;
}

export function readSignal(signal: Signal, defaultCountry: string | undefined): Claim {
  const { id, email, unsubscribed, ...changes } = storable(signal.attributes ?? {});
  const externalId = readId(signal.person.id) ?? readId(id);
  if (externalId !== (readId(id) ?? externalId)) {
    throw invalid("The attribute id is not the person's id. To change an id, merge the two people.");
  }
  const named = readEmail(signal.person.email);
  const address = email === undefined ? (named ?? undefined) : readEmail(email);
  const finder = named ?? address;
  if (!externalId && !finder) throw invalid("A person needs an id or an email address.");

  if (!isAbsent(changes.phone)) changes.phone = readPhone(changes.phone, defaultCountry);
  const consent = isYes(unsubscribed) || (signal.mayResubscribe && unsubscribed !== undefined ? false : undefined);
  return { signal, externalId, email: finder ? addressKey(finder) : null, address, changes, unsubscribed: consent };
}

function readId(value: unknown): string | null {
  if (isAbsent(value)) return null;
  const id = typeof value === "object" ? "" : storable(String(value)).trim();
  if (!id || id.length > MAX_ID_LENGTH)
    throw invalid(`An id is a number, or text of 1 to ${MAX_ID_LENGTH} characters.`);
  if (parseDearlyId(id) !== undefined)
    throw invalid(`"${id}" is a dearly_id. Give your application's id, or an email.`);
  return id;
}

function readEmail(value: unknown): string | null {
  if (isAbsent(value)) return null;
  const address = typeof value === "string" ? normalizeEmail(value) : undefined;
  if (address) return address;
  throw invalid(`${JSON.stringify(value).slice(0, 100)} is not an email address. Give one, such as ada@example.com.`);
}

/** A number that cannot be read is kept, so that an SMS to it fails and shows it. */
function readPhone(value: unknown, defaultCountry: string | undefined): unknown {
  if (typeof value !== "string" && typeof value !== "number") return value;
  const written = String(value).trim();
  return isE164(written) ? written : (toE164(written, defaultCountry) ?? written);
}

function invalid(message: string): DearlyError {
  return new DearlyError("invalid_input", message);
}
