import { storableJson } from "../../core/json-file.js";
import type { MachineReason } from "../../core/results.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

/** One request for a pixel or a tracked link. */
export interface Hit {
  deliveryId: number;
  sendId: string;
  /** Null for an open. */
  url: string | null;
  reason: MachineReason | null;
  agent: number;
  /** Milliseconds since the epoch. */
  at: number;
}

export async function addHits(db: Queryable, hits: readonly Hit[]): Promise<void> {
  await db.rows(
    `INSERT INTO pending_hits (delivery_id, send_id, url, reason, agent, at)
     SELECT "deliveryId", "sendId", url, reason, agent, to_timestamp(at / 1000)
     FROM json_to_recordset($1) AS ("deliveryId" bigint, "sendId" text, url text, reason text, agent integer, at float8)`,
    [storableJson(hits)],
  );
}

export async function hasHits(db: Queryable): Promise<boolean> {
  return (await db.rows("SELECT FROM pending_hits LIMIT 1")).length > 0;
}

// A delivery that is being erased or merged is left for the next time, so that this never waits and cannot deadlock.
// Someone who was only in a file may have a profile by now.
const TAKE = `
  WITH quiet AS MATERIALIZED (
    SELECT delivery_id AS id FROM pending_hits GROUP BY 1
    HAVING max(stored_at) < now() - $1::float8 * interval '1 ms' OR min(stored_at) < now() - interval '1 minute' LIMIT $2
  ), locked AS MATERIALIZED (
    SELECT id, send_id, person_id, coalesce(email_key, address_key) AS email, erased FROM deliveries WHERE id = ANY (ARRAY(SELECT id FROM quiet))
    FOR NO KEY UPDATE SKIP LOCKED
  ), taken AS (
    DELETE FROM pending_hits WHERE delivery_id = ANY (ARRAY(
      SELECT id FROM locked UNION ALL SELECT id FROM quiet q WHERE (SELECT id FROM deliveries WHERE id = q.id) IS NULL))
    RETURNING *
  )
  SELECT h.delivery_id AS "deliveryId", h.send_id AS "sendId", url, reason, agent, date_part('epoch', at) * 1000 AS at,
    (SELECT jsonb_build_object('do_not_track', attributes -> 'do_not_track') FROM people
     WHERE id = coalesce(d.person_id, (SELECT id FROM people WHERE email = d.email AND email_rank = 0))) AS person
  FROM taken h JOIN locked d ON d.id = h.delivery_id AND d.send_id = h.send_id AND NOT d.erased ORDER BY h.at`;

/**
 * Takes all the hits of some deliveries that have had none for a while, oldest first, and locks those deliveries.
 * Hits on a delivery that is gone or erased are dropped.
 */
export function takeHits(
  transaction: Queryable,
  quietMs: number,
  deliveries: number,
): Promise<(Hit & { person: Attributes | null })[]> {
  return transaction.rows(TAKE, [quietMs, deliveries]);
}
