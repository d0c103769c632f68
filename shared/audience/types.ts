import type { Attributes } from "../core/vocabulary.js";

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
  /** Yields the entries in order, some hundreds at a time. Throws a `DearlyError` if the whole is unreadable. */
  read(): AsyncIterable<readonly AudienceEntry[]>;
}
