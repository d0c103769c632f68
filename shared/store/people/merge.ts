import { addressKey } from "../../core/addresses.js";
import type { Queryable } from "../database.js";
import type { PersonFields } from "./people.js";
import type { Traces } from "./traces.js";

const MOVES = [
  `INSERT INTO merged_people (id, person_id, external_id, email, created_at, merged_at)
   SELECT id, $2, external_id, email, created_at, clock_timestamp() FROM people WHERE id = $1`,
  "UPDATE linked_addresses SET person_id = $2 WHERE person_id = $1",
  "UPDATE merged_people SET person_id = $2 WHERE person_id = $1",
  "UPDATE devices SET person_id = $2 WHERE person_id = $1",
  "UPDATE test_sends SET person_id = $2 WHERE person_id = $1",
  "UPDATE inbox_messages SET person_id = $2 WHERE person_id = $1",
  `UPDATE events SET person_id = $2
   WHERE person_id = $1 AND external_id NOT IN (SELECT external_id FROM events WHERE person_id = $2)`,
  // So that the one whom they become does not enter a segment, or have a date come round, a second time.
  "INSERT INTO segment_members SELECT $2, watch_id FROM segment_members WHERE person_id = $1 ON CONFLICT DO NOTHING",
  `INSERT INTO trigger_dates (person_id, watch_id, fired) SELECT $2, watch_id, fired FROM trigger_dates WHERE person_id = $1
   ON CONFLICT (person_id, watch_id) DO UPDATE SET fired = trigger_dates.fired || excluded.fired`,
  `INSERT INTO relationships (person_id, object_id, attributes, created_at)
   SELECT $2, object_id, attributes, created_at FROM relationships WHERE person_id = $1
   ON CONFLICT (person_id, object_id) DO UPDATE SET attributes = excluded.attributes || relationships.attributes`,
];

/** Gives one person's records to another. Where both have the same one, the receiver's wins. */
export async function moveRecords(transaction: Queryable, from: number, to: number): Promise<void> {
  for (const sql of MOVES) await transaction.rows(sql, [from, to]);
}

/** Who some people have become, for those of them who were merged into another. */
export async function findMergedInto(db: Queryable, ids: readonly number[]): Promise<Map<number, number>> {
  const sql = "SELECT id, person_id AS became FROM merged_people WHERE id = ANY ($1)";
  return new Map((await db.rows<{ id: number; became: number }>(sql, [ids])).map(({ id, became }) => [id, became]));
}

/** Who has taken in the last merged person who had this id or email. */
export async function findPersonOnceNamed(
  db: Queryable,
  { id, email }: { id?: string; email?: string },
): Promise<number | undefined> {
  const [found] = await db.rows<{ id: number }>(
    "SELECT person_id AS id FROM merged_people m WHERE external_id = $1 OR email = $2 ORDER BY m.id DESC LIMIT 1",
    [id, email && addressKey(email)],
  );
  return found?.id;
}

/** The ids and emails of those who were merged into these people, apart from any that a profile has now. */
export function findFormerNames(
  db: Queryable,
  personIds: readonly number[],
): Promise<(Pick<PersonFields, "externalId" | "email"> & { id: number })[]> {
  return db.rows(
    `SELECT id,
       CASE WHEN NOT EXISTS (SELECT FROM people WHERE external_id = m.external_id) THEN external_id END AS "externalId",
       CASE WHEN NOT EXISTS (SELECT FROM people WHERE email = m.email) THEN email END AS email
     FROM merged_people m WHERE person_id = ANY ($1)`,
    [personIds],
  );
}

/** Once someone else has had a merged person's id or email, it no longer leads to the one whom they became. */
export async function forgetFormerNames(db: Queryable, { externalIds, addresses }: Traces): Promise<void> {
  await db.rows(
    `UPDATE merged_people SET external_id = CASE WHEN external_id <> ALL ($1) THEN external_id END,
       email = CASE WHEN email <> ALL ($2) THEN email END
     WHERE external_id = ANY ($1) OR email = ANY ($2)`,
    [externalIds, addresses.map(addressKey)],
  );
}
