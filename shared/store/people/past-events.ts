import type { Attributes } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";

export interface PastEvent {
  /** Its place in the order of arrival. */
  position: number;
  id: string;
  name: string;
  data: Attributes;
  /** Milliseconds since the epoch. */
  atMs: number;
}

/** The people who have had an event since a time. */
export async function findPeopleWithEvent(db: Queryable, name: string, since: Date): Promise<number[]> {
  const sql = `SELECT to_json(ARRAY(SELECT DISTINCT person_id FROM events WHERE name = $1 AND occurred_at >= $2 ORDER BY 1)) AS ids`;
  return onlyRow(await db.rows<{ ids: number[] }>(sql, [name, since])).ids;
}

export function findPastEvents(
  db: Queryable,
  query: { personIds: readonly number[]; names: readonly string[]; since: Date },
): Promise<(PastEvent & { personId: number })[]> {
  return db.rows(
    `SELECT person_id AS "personId", id AS position, external_id AS id, name, data,
       date_part('epoch', occurred_at) * 1000 AS "atMs"
     FROM events WHERE person_id = ANY ($1) AND name = ANY ($2) AND occurred_at >= $3`,
    [query.personIds, query.names, query.since],
  );
}
