import { addressKey } from "../../core/addresses.js";

/** What leads to a person's records: their profile, and the names by which a row without one may know them. */
export interface Traces {
  personId: number | null;
  externalId: string | null;
  addresses: readonly string[];
}

// Each arm has an index with the same expression and condition, which the migration of the API creates.

export const THEIR_DELIVERIES = `(person_id = $1
  OR (person_id IS NULL AND address_key = ANY ($2))
  OR (person_id IS NULL AND email_key = ANY ($2))
  OR (person_id IS NULL AND left(attributes ->> 'id', 320) = $3))`;

/** For journeys and test sends, which both have a person_id and an audience_row. */
export const THEIR_ROWS = `(person_id = $1
  OR (person_id IS NULL AND lower(left(audience_row ->> 'email', 320)) = ANY ($2))
  OR (person_id IS NULL AND left(audience_row ->> 'phone', 320) = ANY ($2))
  OR (person_id IS NULL AND left(audience_row ->> 'id', 320) = $3))`;

/** The parameters of both conditions. */
export function traceValues({ personId, addresses, externalId }: Traces): unknown[] {
  return [personId, addresses.map(addressKey), externalId];
}

/** Their id and addresses, in lower case, to look for in what has no fixed place for them. */
export function tracedNames({ externalId, addresses }: Traces): string[] {
  return [externalId ?? [], addresses].flat().map((name) => name.toLowerCase());
}
