import { addressKey } from "../../core/addresses.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Column } from "../files/headings.js";
import type { AudienceEntry, Recipient } from "../types.js";
import { consentColumn } from "./columns.js";
import { consentNoteOf, type OptOut } from "./note.js";
import { type KnownColumn, namedColumn, optOutsFor, verdictOn, visitValues } from "./opt-outs.js";
import type { Sense } from "./senses.js";
import { type ColumnTally, consentWarnings } from "./warnings.js";

export interface SurveyedColumn extends KnownColumn {
  seen: Set<Sense>;
  source?: Column;
}

type Value = [key: string, column: SurveyedColumn, sense: Sense];

/** Keys can come from data, so their number is bounded. Further ones are read by their own row alone. */
const MOST_COLUMNS = 5000;

/**
 * Reads consent from an audience as a whole. A first reading shows what each column holds, and which duplicate rows
 * opt out. The readings after it give each recipient a note of what their own row does not show.
 */
export class ConsentSurvey {
  readonly #sourceOf: ((key: string) => Column | undefined) | undefined;
  readonly #columns = new Map<string, SurveyedColumn | null>();
  /** The values of duplicate rows that may opt out, by each of the row's identifiers. */
  readonly #ofDuplicates = new Map<string, { email: string | undefined; values: Value[] }[]>();
  readonly #seenRows = { withId: false, withoutId: false };
  #warnings: string[] = [];

  /** A list has no headings, and so no `sourceOf`. */
  constructor(sourceOf?: (key: string) => Column | undefined) {
    this.#sourceOf = sourceOf;
  }

  /** Which columns were read as consent, and for how many people, in the last whole reading. */
  get warnings(): readonly string[] {
    return this.#warnings;
  }

  /** Whether one row may name a stored person by id, and another the same person by email. */
  get mixesIdentifiers(): boolean {
    return this.#seenRows.withId && this.#seenRows.withoutId;
  }

  observe(row: Attributes, isDuplicate: boolean): void {
    this.#seenRows[row.id ? "withId" : "withoutId"] = true;
    const values: Value[] = [];
    visitValues(row, this.#columnOf, (key, column, sense) => {
      column.seen.add(sense);
      if (isDuplicate && mayOptOut(key, column, sense)) values.push([key, column, sense]);
    });
    if (values.length === 0) return;
    const email = emailKeyOf(row);
    for (const name of namesOf(row)) {
      const earlier = this.#ofDuplicates.get(name) ?? [];
      const isNew = (value: Value): boolean =>
        !earlier.some(
          (one) => one.email === email && one.values.some(([key, , sense]) => key === value[0] && sense === value[2]),
        );
      if (values.some(isNew)) this.#ofDuplicates.set(name, [...earlier, { email, values }]);
    }
  }

  async *annotate(batches: AsyncIterable<AudienceEntry[]>): AsyncGenerator<AudienceEntry[]> {
    const tallies = new Map<string, ColumnTally>();
    for await (const entries of batches) {
      for (const entry of entries) if (entry.kind === "recipient") this.#annotate(entry, tallies);
      yield entries;
    }
    const columns = [...this.#columns].flatMap(([key, column]) => (column ? [{ key, column }] : []));
    this.#warnings = consentWarnings(columns, tallies, this.#sourceOf !== undefined);
  }

  #annotate(recipient: Recipient, tallies: Map<string, ColumnTally>): void {
    const { attributes, line } = recipient;
    const add: OptOut[] = [];
    const ignore = new Set<string>();
    const settled = consentNoteOf(attributes)?.ignore;

    const read = ([key, column, sense]: Value, value?: unknown): OptOut[] => {
      const verdict = settled?.includes(key) ? undefined : this.#verdictOn(key, column, sense);
      if (!verdict) return [];
      const tally = tallies.get(key) ?? { people: 0, lastLine: 0, causes: new Set() };
      tallies.set(key, tally);
      if (tally.lastLine !== line) tally.people++;
      tally.lastLine = line;
      tally.causes.add(verdict.cause);
      if (verdict.isAmbiguous) tally.ambiguous ??= { line, value };
      return optOutsFor(key, column, verdict);
    };

    visitValues(attributes, this.#columnOf, (key, column, sense, value) => {
      const optOuts = read([key, column, sense], value);
      const alone = optOutsAlone(key, sense);
      const isSame = optOuts.length === alone.length && (alone.length === 0 || isAlike(optOuts, alone));
      if (column.source?.isNotConsent || (!isSame && alone.length > 0)) ignore.add(key);
      if (!isSame) add.push(...optOuts);
    });
    if (this.#ofDuplicates.size > 0) {
      const duplicates = new Set(namesOf(attributes).flatMap((name) => this.#ofDuplicates.get(name) ?? []));
      for (const { email, values } of duplicates) {
        // A bounce is about one address, and not about its owner.
        const isSameAddress = email === undefined || email === emailKeyOf(attributes);
        const optOuts = values.flatMap((value) => read(value));
        add.push(...optOuts.filter(({ cause }) => isSameAddress || cause !== "hard_bounce"));
      }
    }
    if (add.length + ignore.size > 0) recipient.consent = { add, ignore: [...ignore] };
  }

  #verdictOn(key: string, column: SurveyedColumn, sense: Sense): ReturnType<typeof verdictOn> {
    const { source, seen } = column;
    if (source?.isNotConsent || source?.isCopy) return undefined;
    const verdict = verdictOn(key, column, sense);
    if (!verdict?.isAmbiguous) return verdict;
    // A program that lists one cancelled order has shown nothing of what else its key can hold.
    const isLoneValue = !this.#sourceOf && seen.size === 1;
    return isLoneValue || (source?.isMapped && source.type === "text") ? undefined : verdict;
  }

  readonly #columnOf = (key: string): SurveyedColumn | undefined => {
    let column = this.#columns.get(key);
    if (column === undefined && this.#columns.size < MOST_COLUMNS) {
      this.#columns.set(key, (column = columnFor(key, this.#sourceOf?.(key)) ?? null));
    }
    return column ?? undefined;
  };
}

/** A new key does not hide what a heading clearly says, unless the key says something of its own. */
function columnFor(key: string, source: Column | undefined): SurveyedColumn | undefined {
  const speaks = (column?: KnownColumn): boolean => column?.kind === "refusal" || column?.kind === "permission";
  const byKey = namedColumn(key);
  const byHeading = source && !speaks(byKey) ? consentColumn(source.heading) : undefined;
  const column = speaks(byHeading) && !byHeading?.isAmbiguous ? byHeading : byKey;
  const isMapped = source?.isMapped && source.type !== "text" && speaks(byKey) && !byKey?.isAmbiguous;
  return column && { ...column, isMapped, seen: new Set(), source };
}

/** What `optOutsOf` makes of a value, with no column to go by. */
function optOutsAlone(key: string, sense: Sense): OptOut[] {
  const column = namedColumn(key);
  const verdict = column && verdictOn(key, column, sense);
  return verdict && !verdict.isAmbiguous ? optOutsFor(key, column, verdict) : [];
}

function isAlike(some: readonly OptOut[], others: readonly OptOut[]): boolean {
  return some.every(({ cause, channel }, place) => cause === others[place]?.cause && channel === others[place].channel);
}

/** The column is not yet known whole, so it is taken at its most telling. An empty cell never overrules another row. */
function mayOptOut(key: string, column: SurveyedColumn, sense: Sense): boolean {
  return sense !== "blank" && verdictOn(key, { ...column, seen: new Set(["subscribed"]) }, sense) !== undefined;
}

function emailKeyOf({ email }: Attributes): string | undefined {
  return typeof email === "string" ? addressKey(email) : undefined;
}

/** Households share a phone, so it names someone only where nothing else does. */
function namesOf(row: Attributes): string[] {
  const email = emailKeyOf(row);
  const names = [typeof row.id === "string" && `id ${row.id}`, email?.includes("@") && `email ${email}`];
  const given = names.filter((name) => typeof name === "string");
  return given.length > 0 ? given : [`phone ${String(row.phone)}`];
}
