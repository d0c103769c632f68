import { notedRow, type OptOut, withConsentNote } from "../../audience/consent/note.js";
import { optOutsOf } from "../../audience/consent/opt-outs.js";
import type { Filter } from "../../audience/filter.js";
import { countOfPeople } from "../../audience/list.js";
import type { Audience, Recipient, RejectedRow } from "../../audience/types.js";
import { inChunks } from "../../core/lists.js";
import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import { pageOfPeople } from "../../store/people/profiles.js";
import { IdMismatches } from "./id-mismatches.js";
import { loadPeople, type Named, type Person, PROFILE_ONLY, type ProfileNeeds } from "./profiles.js";
import type { ProjectData } from "./segments/catalog.js";
import { conditionOf } from "./segments/match.js";

/** People from a file or a list, stored people that match a filter, or stored people by their row ids. */
export type AudienceRef = Audience | { filter: Filter } | { personIds: readonly number[] };

/** Rows of an audience that reach no one. The counts are whole; `rows` holds the first thousand. */
export interface RejectedRows {
  duplicates: number;
  bad: number;
  rows: RejectedRow[];
}

const PAGE_SIZE = 1000;
const LISTED_ROWS = 1000;

export function labelOf(audience: AudienceRef): string {
  if ("read" in audience) return audience.label;
  if ("filter" in audience) return "People who match a filter";
  return countOfPeople(audience.personIds.length);
}

/** The kinds of address that no one had, in an audience's last whole reading. */
const lacking = new WeakMap<Audience, ReadonlySet<"email" | "phone">>();

/** What was assumed in reading the audience, and where the addresses may be if one of `channels` found none. */
export function warningsOf(audience: AudienceRef, channels: readonly Channel[] = []): readonly string[] {
  if (!("read" in audience)) return [];
  const hints = [...(lacking.get(audience) ?? [])]
    .filter((key) => channels.includes(key === "email" ? "email" : "sms"))
    .flatMap((key) => audience.addressHints?.[key] ?? []);
  return [...(audience.warnings ?? []), ...hints];
}

export function noRejectedRows(): RejectedRows {
  return { duplicates: 0, bad: 0, rows: [] };
}

/** Yields each person of an audience once, some hundreds at a time, and notes the rows that reach no one. */
export async function* readPeople(
  data: ProjectData,
  audience: AudienceRef,
  needs: ProfileNeeds,
  rejected: RejectedRows,
): AsyncGenerator<Person[]> {
  const { db } = data;
  const seen = new IdSet();
  const rows = "read" in audience ? audience : undefined;
  const optOuts = rows && (await optOutsByProfile(db, rows));
  const mismatches = rows && new IdMismatches(rows);
  const missing = new Set(["email", "phone"] as const);
  for await (const named of readNames(data, audience, rejected)) {
    const people = await loadPeople(db, named, needs);
    await mismatches?.check(people);
    for (const key of missing) if (people.some(({ customer }) => customer[key])) missing.delete(key);
    for (const { source, profile } of optOuts ? people : []) {
      const add = profile && optOuts?.get(profile.id);
      if (add && source.attributes) source.attributes = withConsentNote(source.attributes, { add, ignore: [] });
    }
    // One row may name a person by id and another by email, which only the store can tell.
    yield people.filter(({ source, profile }) => {
      if (!profile) return source.attributes !== null;
      if (seen.add(profile.id)) return true;
      if (source.line !== null) {
        noteRejected(rejected, {
          kind: "duplicate",
          line: source.line,
          message: "An earlier row names the same stored person",
        });
      }
      return false;
    });
  }
  mismatches?.warn("The row's email gets the message, with that person's stored data.");
  if (rows) lacking.set(rows, missing);
}

/** The opt-outs of each stored person, where a row that is dropped as their second may be the one that has them. */
async function optOutsByProfile(db: Queryable, audience: Audience): Promise<Map<number, OptOut[]> | undefined> {
  if (!(await audience.mixesIdentifiers?.())) return undefined;
  const found = new Map<number, OptOut[]>();
  for await (const named of readRows(audience, noRejectedRows())) {
    const leaving = named.filter(({ attributes }) => attributes && optOutsOf(attributes).length > 0);
    if (leaving.length === 0) continue;
    for (const { source, profile } of await loadPeople(db, leaving, PROFILE_ONLY)) {
      if (profile) found.set(profile.id, [...(found.get(profile.id) ?? []), ...optOutsOf(source.attributes ?? {})]);
    }
  }
  return found;
}

async function* readNames(data: ProjectData, audience: AudienceRef, rejected: RejectedRows): AsyncGenerator<Named[]> {
  if ("read" in audience) return yield* readRows(audience, rejected);
  if ("personIds" in audience) {
    for (const ids of inChunks(audience.personIds, PAGE_SIZE)) yield ids.map(storedPerson);
    return;
  }
  const condition = await conditionOf(data, audience.filter);
  for (let after: number | undefined = 0; after !== undefined;) {
    const ids = await pageOfPeople(data.db, condition, { after, size: PAGE_SIZE });
    yield ids.map(storedPerson);
    after = ids[PAGE_SIZE - 1];
  }
}

async function* readRows(audience: Audience, rejected: RejectedRows): AsyncGenerator<Named[]> {
  for await (const entries of audience.read()) {
    const named: Named[] = [];
    for (const entry of entries) {
      if (entry.kind !== "recipient") noteRejected(rejected, entry);
      else named.push(namedBy(entry));
    }
    yield named;
  }
}

/** A row may come with its profile, where its own id and email would find another or none. */
export function namedBy(recipient: Recipient & { personId?: number }): Named {
  const { line, personId, trigger } = recipient;
  return { line, personId: personId ?? null, attributes: notedRow(recipient), trigger: trigger ?? null };
}

function storedPerson(personId: number): Named {
  return { line: null, personId, attributes: null, trigger: null };
}

export function noteRejected(rejected: RejectedRows, row: RejectedRow): void {
  rejected[row.kind === "duplicate" ? "duplicates" : "bad"]++;
  if (rejected.rows.length < LISTED_ROWS) rejected.rows.push(row);
}

/** A set of row ids at about a bit each. */
class IdSet {
  static readonly #BITS = 30;
  readonly #words = new Map<number, number>();

  /** Says whether the id is new. */
  add(id: number): boolean {
    const place = Math.floor(id / IdSet.#BITS);
    const bit = 1 << (id % IdSet.#BITS);
    const word = this.#words.get(place) ?? 0;
    this.#words.set(place, word | bit);
    return (word & bit) === 0;
  }
}
