import type { Attributes } from "../core/vocabulary.js";
import type { ConsentNote } from "./consent/note.js";

/** One person in an audience. */
export interface Recipient {
  kind: "recipient";
  /** The line in the file, or the place in the list, counted from 1. */
  line: number;
  /**
   * Laid over the stored profile that `id`, or else `email`, names. An empty cell is null, so that it hides the
   * stored value. `id` is text. `email` and `phone` are normalized when valid, and kept as written when not.
   */
  attributes: Attributes;
  /** Laid over the send's shared trigger data. */
  trigger?: Attributes;
  /** What the rest of the audience shows of their consent. `notedRow` gives the row with it. */
  consent?: ConsentNote;
}

/** A row that reaches no one, and why. */
export interface RejectedRow {
  kind: "duplicate" | "bad_row";
  line: number;
  message: string;
}

export type AudienceEntry = Recipient | RejectedRow;

/** People from a file or a list. It can be read many times, and holds little in memory. */
export interface Audience {
  /** For people to read, such as "people.csv". */
  readonly label: string;
  /** What was assumed while reading, for people to check. Complete once the audience has been read through. */
  readonly warnings?: readonly string[];
  /** In a file that has both ids and emails, the column of the ids. */
  readonly idColumn?: { heading: string; isMapped?: boolean };
  /** In a file that has no emails or no phones, what to say if no one turns out to have one. */
  readonly addressHints?: { email?: string; phone?: string };
  /** Adds to the warnings what only the stored people show. */
  warn?(message: string): void;
  /** Whether one row may name a stored person by id, and another the same person by email. */
  mixesIdentifiers?(): Promise<boolean>;
  /** Yields the entries in order, some hundreds at a time. Throws a `DearlyError` if the whole is unreadable. */
  read(): AsyncIterable<readonly AudienceEntry[]>;
}
