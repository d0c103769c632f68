import type { Queryable } from "../database.js";
import type { FilterQuery } from "../people/matches.js";

export interface Crossing {
  personId: number;
  watchId: number;
  on: "entered" | "left";
}

/** Notes who is in a watch's segment now, in the place of whoever was. Without a query, no one is. */
export async function resetMembers(transaction: Queryable, watchId: number, query?: FilterQuery): Promise<void> {
  await transaction.rows("DELETE FROM segment_members WHERE watch_id = $1", [watchId]);
  if (!query) return;
  const { people, conditions, values } = query;
  await transaction.rows(
    `INSERT INTO segment_members SELECT p.id, $${values.length + 1} ${people} AND ${conditions.join()} ORDER BY p.id`,
    [...values, watchId],
  );
}

/** Brings the members up to date for the query's people, and gives what changed. It has a condition for each watch. */
export function recordCrossings(
  transaction: Queryable,
  watchIds: readonly number[],
  query: FilterQuery,
): Promise<Crossing[]> {
  const { people, conditions, values } = query;
  const ids = `($${values.length + 1}::int[])`;
  const inside = conditions.map((condition, place) => `CASE WHEN ${condition} THEN ${ids}[${place + 1}] END`);
  // With "= ANY", the index would be searched once for each watch, and not once for the person.
  return transaction.rows(
    `WITH tested AS MATERIALIZED (
       SELECT p.id, array_remove(ARRAY[${inside.join(", ")}], NULL) AS inside,
         ARRAY(SELECT watch_id FROM segment_members WHERE person_id = p.id AND ARRAY[watch_id] <@ ${ids}) AS was
       ${people}
     ), entered AS (
       INSERT INTO segment_members
       SELECT id, watch FROM tested, unnest(inside) watch WHERE NOT inside <@ was AND watch <> ALL (was)
       ON CONFLICT DO NOTHING RETURNING *
     ), gone AS (
       DELETE FROM segment_members WHERE ctid = ANY (ARRAY(
         SELECT (SELECT ctid FROM segment_members WHERE (person_id, watch_id) = (id, watch))
         FROM tested, unnest(was) watch WHERE NOT was <@ inside AND watch <> ALL (inside)))
       RETURNING *
     )
     SELECT person_id AS "personId", watch_id AS "watchId", 'entered' AS "on" FROM entered
     UNION ALL SELECT person_id, watch_id, 'left' FROM gone ORDER BY 1`,
    [...values, watchIds],
  );
}
