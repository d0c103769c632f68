import { onlyRow, type Queryable } from "../database.js";
import { millisecondsOf } from "./watches.js";

/** Where one person stands with one campaign's date trigger. */
export interface DateState {
  personId: number;
  dueMs: number | null;
  fired: string[];
  unreadable: boolean;
}

/** Those of the people who have the attribute or have had it, with its value and their time zone as written. */
export function findDates(
  db: Queryable,
  watch: { id: number; attribute: string },
  personIds: readonly number[],
): Promise<(DateState & { value: unknown; timezone: unknown })[]> {
  return db.rows(
    `SELECT p.id AS "personId", p.attributes #> $2 AS value, p.attributes -> 'timezone' AS timezone,
       ${millisecondsOf("d.due_at")} AS "dueMs", coalesce(d.fired, '{}') AS fired, coalesce(d.unreadable, false) AS unreadable
     FROM people p LEFT JOIN trigger_dates d ON d.person_id = p.id AND d.watch_id = $1 AND d.person_id = ANY ($3)
     WHERE p.id = ANY ($3) AND (d.person_id IS NOT NULL OR p.attributes #> $2 IS NOT NULL) ORDER BY p.id`,
    [watch.id, watch.attribute.split("."), personIds],
  );
}

export async function saveDates(db: Queryable, watchId: number, states: readonly DateState[]): Promise<void> {
  if (states.length === 0) return;
  await db.rows(
    `INSERT INTO trigger_dates (person_id, watch_id, due_at, fired, unreadable)
     SELECT "personId", $1, to_timestamp("dueMs" / 1000), fired, unreadable
     FROM json_to_recordset($2) AS given ("personId" bigint, "dueMs" float8, fired text[], unreadable boolean)
     ON CONFLICT (person_id, watch_id) DO UPDATE
       SET due_at = excluded.due_at, fired = excluded.fired, unreadable = excluded.unreadable`,
    [watchId, JSON.stringify(states)],
  );
}

export async function findDuePeople(db: Queryable, watchId: number, now: number, limit: number): Promise<number[]> {
  const sql = "SELECT person_id AS id FROM trigger_dates WHERE watch_id = $1 AND due_at <= $2 ORDER BY due_at LIMIT $3";
  return (await db.rows<{ id: number }>(sql, [watchId, new Date(now), limit])).map(({ id }) => id);
}

/** How many people's dates a campaign cannot read, and one of those people. */
export async function countUnreadableDates(
  db: Queryable,
  campaign: string,
): Promise<{ count: number; personId: number }> {
  const sql = `SELECT count(*), min(person_id) AS "personId" FROM trigger_dates
    WHERE unreadable AND watch_id = (SELECT id FROM trigger_watches WHERE campaign = $1)`;
  return onlyRow(await db.rows(sql, [campaign]));
}
