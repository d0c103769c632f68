import { addressKey, spellingsOf } from "../../core/addresses.js";
import type { Attributes } from "../../core/vocabulary.js";

/** What leads to a person's records: their profiles, and the names by which a row without one may know them. */
export interface Traces {
  personIds: readonly number[];
  externalIds: readonly string[];
  addresses: readonly string[];
}

export const NO_TRACES: Traces = { personIds: [], externalIds: [], addresses: [] };

// Each arm has an index with the same expression and condition.

export const THEIR_DELIVERIES = `(person_id = ANY ($1)
  OR (person_id IS NULL AND address_key = ANY ($2))
  OR (person_id IS NULL AND email_key = ANY ($2))
  OR (person_id IS NULL AND left(attributes ->> 'id', 320) = ANY ($3)))`;

/** For journeys and test sends, which both have a person_id, an audience_row and an email_key. */
export const THEIR_ROWS = `(person_id = ANY ($1)
  OR (person_id IS NULL AND email_key = ANY ($2))
  OR (person_id IS NULL AND left(audience_row ->> 'phone', 320) = ANY ($2))
  OR (person_id IS NULL AND left(audience_row ->> 'id', 320) = ANY ($3)))`;

/** The parameters of both conditions. */
export function traceValues({ personIds, addresses, externalIds }: Traces): unknown[] {
  return [personIds, addresses.map(addressKey), externalIds];
}

/** The `email_key` of an audience row that has no profile. A longer text than this is no address, and fits no index. */
export function rowEmailKey(row: Attributes | null): string | null {
  return typeof row?.email === "string" ? addressKey(row.email.slice(0, 320).toWellFormed()) : null;
}

/** Each spelling of their ids and addresses, in lower case, to look for in what has no fixed place for them. */
export function tracedNames({ externalIds, addresses }: Traces): string[] {
  return [...externalIds, ...addresses].flatMap(spellingsOf);
}
