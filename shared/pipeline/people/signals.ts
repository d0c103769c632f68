import { consentNoteOf, type OptOut, withoutConsentNote } from "../../audience/consent/note.js";
import { optInsOf, optOutsOf, UNSUBSCRIBED } from "../../audience/consent/opt-outs.js";
import { phoneOfPerson } from "../../audience/phones.js";
import { addressKey, isE164, normalizeEmail } from "../../core/addresses.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import type { Attributes, Device } from "../../core/vocabulary.js";
import { isAbsent } from "./attributes.js";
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
  /** It comes from a file, which may be older than what is stored, so its yes undoes no opt-out. */
  isImported?: boolean;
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
  /** For reading the number again, once the stored country is known. */
  phone: { written: unknown; defaultCountry: string | undefined };
  optOuts: OptOut[];
  /** The keys whose earlier opt-outs no longer hold. */
  lifts: string[];
}

export function readSignal(signal: Signal, defaultCountry: string | undefined): Claim {
  const attributes = storable(signal.attributes ?? {});
  const { id, email, ...changes } = withoutConsentNote(attributes);
  delete changes.unsubscribed;
  const externalId = readId(signal.person.id) ?? readId(id);
  if (externalId !== (readId(id) ?? externalId)) {
    throw invalid("The attribute id is not the person's id. To change an id, merge the two people.");
  }
  const named = readEmail(signal.person.email);
  const address = email === undefined ? (named ?? undefined) : readEmail(email);
  const finder = named ?? address;
  if (!externalId && !finder) throw invalid("A person needs an id or an email address.");

  const key = finder ? addressKey(finder) : null;
  return {
    signal,
    externalId,
    email: key,
    address,
    changes: withPhoneRead(changes, {}, defaultCountry),
    phone: { written: changes.phone, defaultCountry },
    ...readConsent(signal, attributes),
  };
}

function readConsent({ isImported, mayResubscribe }: Signal, attributes: Attributes): Pick<Claim, "optOuts" | "lifts"> {
  const optOuts = optOutsOf(attributes);
  const agreed = isImported ? [] : optInsOf(attributes);
  // An application that never heard of someone's click on a link goes on saying that they are not unsubscribed.
  const lifts = [...agreed, ...(consentNoteOf(attributes)?.ignore ?? [])].filter(
    (key) => (key !== UNSUBSCRIBED || mayResubscribe) && !optOuts.some((optOut) => optOut.key === key),
  );
  return { optOuts, lifts };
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

/** A claim's changes for the person whom it names, whose country may have come in an earlier call. */
export function changesFor({ changes, phone }: Claim, stored: Attributes): Attributes {
  if (isAbsent(phone.written)) return changes;
  return withPhoneRead({ ...changes, phone: phone.written }, stored, phone.defaultCountry);
}

/** A number that cannot be read is kept, so that an SMS to it fails and shows it. */
function withPhoneRead(changes: Attributes, stored: Attributes, defaultCountry: string | undefined): Attributes {
  if (typeof changes.phone !== "string" && typeof changes.phone !== "number") return changes;
  const written = String(changes.phone).trim();
  const phone = isE164(written) ? written : phoneOfPerson(written, { ...stored, ...changes }, defaultCountry);
  return { ...changes, phone: phone ?? written };
}

function invalid(message: string): DearlyError {
  return new DearlyError("invalid_input", message);
}
