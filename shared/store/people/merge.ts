import type { Queryable } from "../database.js";

const MOVES = [
  "INSERT INTO merged_people (id, person_id) VALUES ($1, $2)",
  "UPDATE merged_people SET person_id = $2 WHERE person_id = $1",
  "UPDATE devices SET person_id = $2 WHERE person_id = $1",
  "UPDATE delivery_events SET person_id = $2 WHERE delivery_id = ANY (ARRAY(SELECT id FROM deliveries WHERE person_id = $1))",
  "UPDATE deliveries SET person_id = $2 WHERE person_id = $1",
  "UPDATE test_sends SET person_id = $2 WHERE person_id = $1",
  "UPDATE inbox_messages SET person_id = $2 WHERE person_id = $1",
  `UPDATE events SET person_id = $2
   WHERE person_id = $1 AND external_id NOT IN (SELECT external_id FROM events WHERE person_id = $2)`,
  `INSERT INTO relationships (person_id, object_id, attributes, created_at)
   SELECT $2, object_id, attributes, created_at FROM relationships WHERE person_id = $1
   ON CONFLICT (person_id, object_id) DO UPDATE SET attributes = excluded.attributes || relationships.attributes`,
];

/** Gives one person's records to another. Where both have the same one, the receiver's wins. */
export async function moveRecords(transaction: Queryable, from: number, to: number): Promise<void> {
  for (const sql of MOVES) await transaction.rows(sql, [from, to]);
}

/** Who a person has become, if they were merged into another. */
export async function findMergedInto(db: Queryable, id: number): Promise<number | undefined> {
  return (await db.rows<{ id: number }>("SELECT person_id AS id FROM merged_people WHERE id = $1", [id]))[0]?.id;
}
