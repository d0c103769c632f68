import { isAttributes } from "../../core/json-file.js";
import { type Attributes, type Channel, CHANNELS } from "../../core/vocabulary.js";
import { NOTE_PREFIX } from "../files/headings.js";
import type { Recipient } from "../types.js";
import type { OptOutCause } from "./columns.js";

export interface OptOut {
  /** The attribute that says so, such as "status". */
  key: string;
  cause: OptOutCause;
  /** Absent for every channel. */
  channel?: Channel;
}

/** What a row's own values do not show of its consent, and the whole of its audience did. */
export interface ConsentNote {
  /** From a duplicate row, or from a value that only its column explains. */
  add: OptOut[];
  /** The keys that would read as an opt-out, and are none. */
  ignore: string[];
}

/** A row keeps its note under this key, so that the note goes wherever the row is stored. */
export const CONSENT_NOTE = `${NOTE_PREFIX}consent`;

const CAUSES: readonly unknown[] = ["unsubscribe", "hard_bounce", "complaint"] satisfies OptOutCause[];

/** A recipient's row, as a delivery or a journey keeps it. */
export function notedRow({ attributes, consent }: Pick<Recipient, "attributes" | "consent">): Attributes {
  return consent ? withConsentNote(attributes, consent) : attributes;
}

export function withConsentNote(row: Attributes, { add, ignore }: ConsentNote): Attributes {
  const own = consentNoteOf(row);
  return {
    ...row,
    [CONSENT_NOTE]: { add: [...(own?.add ?? []), ...add], ignore: [...(own?.ignore ?? []), ...ignore] },
  };
}

export function withoutConsentNote<Row extends Attributes | null>(row: Row): Row {
  if (!row || !(CONSENT_NOTE in row)) return row;
  return Object.fromEntries(Object.entries(row).filter(([key]) => key !== CONSENT_NOTE)) as Row;
}

/** A file or a call may bring a note of its own, so its shape is checked. */
export function consentNoteOf(row: Attributes): ConsentNote | undefined {
  const note = row[CONSENT_NOTE];
  if (!isAttributes(note)) return undefined;
  return {
    add: [note.add].flat().filter(isOptOut),
    ignore: [note.ignore].flat().filter((key) => typeof key === "string"),
  };
}

function isOptOut(value: unknown): value is OptOut {
  if (!isAttributes(value) || typeof value.key !== "string" || !CAUSES.includes(value.cause)) return false;
  return value.channel === undefined || CHANNELS.some((channel) => channel === value.channel);
}
