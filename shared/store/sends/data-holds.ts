import type { Queryable } from "../database.js";

// A delivery is held for data while it is queued with problems, which name what it waits for. Its row in
// held_deliveries has its deadline, and is how it is found and woken.

/** Of the row `d`. */
export const IS_HELD_FOR_DATA = "(d.status = 'queued' AND d.problems IS NOT NULL)";

/** Rows `h` of held_deliveries that are about data, each with its delivery `d`. */
export const DATA_HOLDS = `held_deliveries h, LATERAL (SELECT * FROM deliveries WHERE id = h.delivery_id LIMIT 1) d
  WHERE h.hold_id IS NULL`;

/** Changes whenever the stored data of the person of `d` does. A row that has no profile may gain one. */
export const DATA_VERSION = `coalesce((
  SELECT string_agg(p.id || ' ' || date_part('epoch', p.updated_at) || coalesce(CASE WHEN h.reads_objects THEN (
      SELECT md5(string_agg(o.id || ' ' || date_part('epoch', o.updated_at) || r.attributes::text, '' ORDER BY o.id))
      FROM relationships r JOIN objects o ON o.id = r.object_id WHERE r.person_id = p.id) END, ''), ',' ORDER BY p.id)
  FROM people p WHERE p.id = ANY (CASE WHEN d.person_id IS NOT NULL THEN ARRAY[d.person_id] ELSE
    ARRAY(SELECT id FROM people WHERE external_id = d.attributes ->> 'id')
    || ARRAY(SELECT id FROM people WHERE email = coalesce(d.email_key, d.address_key)) END)), '')`;

export interface Held {
  held: number;
  /** The keys that they lack. */
  waitingFor: string[];
}

/** A send's deliveries that are held for data. */
export async function findHeld(db: Queryable, sendId: string): Promise<Held> {
  const groups = await db.rows<{ paths: string[]; count: number }>(
    `SELECT jsonb_path_query_array(d.problems, '$[*].path') AS paths, count(*)
     FROM ${DATA_HOLDS} AND h.send_id = $1 AND ${IS_HELD_FOR_DATA} GROUP BY 1`,
    [sendId],
  );
  return {
    held: groups.reduce((sum, { count }) => sum + count, 0),
    waitingFor: [...new Set(groups.flatMap(({ paths }) => paths))].sort(),
  };
}

/** Whether any of a send's held deliveries is due another try, since its time is up or its person has changed. */
export async function hasHeldToTry(db: Queryable, sendId: string): Promise<boolean> {
  const found = await db.rows(
    `SELECT FROM ${DATA_HOLDS} AND h.send_id = $1 AND ${IS_HELD_FOR_DATA}
       AND (d.due_at <= now() OR h.woken_for IS DISTINCT FROM ${DATA_VERSION}) LIMIT 1`,
    [sendId],
  );
  return found.length > 0;
}
