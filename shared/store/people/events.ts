import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface NewEvent {
  personId: number;
  id: string;
  name: string;
  data: Attributes;
  /** Seconds since the epoch. */
  timestamp: number;
}

export interface StoredEvent {
  position: number;
  id: string;
  name: string;
  data: Attributes;
  occurredAt: Date;
}

/** Returns those that were stored. The rest have an id that their person's events already have. */
export async function insertEvents(db: Queryable, events: readonly NewEvent[]): Promise<Set<NewEvent>> {
  if (events.length === 0) return new Set();
  const rows = await db.rows<{ key: string }>(
    `INSERT INTO events (person_id, external_id, name, data, occurred_at)
     SELECT "personId", id, name, data, to_timestamp(timestamp)
     FROM json_to_recordset($1) AS given ("personId" bigint, id text, name text, data json, timestamp float8)
     ON CONFLICT DO NOTHING RETURNING person_id || ' ' || external_id AS key`,
    [JSON.stringify(events)],
    "insert-events",
  );
  const unclaimed = new Set(rows.map((row) => row.key));
  // Of two in the list that share an id, the first was stored.
  return new Set(events.filter((event) => unclaimed.delete(`${event.personId} ${event.id}`)));
}

/** The id of a recent event of the same person with the same name and data. */
export async function findTwinEvent(db: Queryable, event: NewEvent, withinMs: number): Promise<string | undefined> {
  const [twin] = await db.rows<{ id: string }>(
    `SELECT external_id AS id FROM events
     WHERE person_id = $1 AND name = $2 AND created_at > now() - $4 * interval '1 ms' AND data::jsonb = $3 LIMIT 1`,
    [event.personId, event.name, JSON.stringify(event.data), withinMs],
  );
  return twin?.id;
}

/** The last to arrive comes first. With no limit, all of them. */
export function listEvents(
  db: Queryable,
  personId: number,
  page: { before?: number; limit?: number } = {},
): Promise<StoredEvent[]> {
  // Materialized, or the planner may walk everyone's events backwards to save a sort.
  return db.rows(
    `WITH theirs AS MATERIALIZED (SELECT * FROM events WHERE person_id = $1 AND id < $2)
     SELECT id AS position, external_id AS id, name, data, occurred_at AS "occurredAt"
     FROM theirs ORDER BY position DESC LIMIT $3`,
    [personId, page.before ?? Number.MAX_SAFE_INTEGER, page.limit],
  );
}
