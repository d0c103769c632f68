import type { Queryable } from "../database.js";

const SENDS_AT_ONCE = 1000;
const DELIVERIES_AT_ONCE = 5000;

/**
 * Deletes a bounded part of the finished sends that are older than the retention, and says whether it found any.
 * A send's own row goes last, so an interrupted prune carries on. Needs a transaction.
 */
export async function pruneSome(transaction: Queryable, retentionMs: number): Promise<boolean> {
  const expired = await transaction.rows<{ id: string }>(
    `SELECT id FROM sends s
     WHERE created_at < now() - $1::float8 * interval '1 ms'
       AND NOT EXISTS (SELECT FROM batches WHERE send_id = s.id AND (due_at IS NOT NULL OR worker_id IS NOT NULL))
       AND (SELECT coalesce(max(finished_at), s.created_at) FROM batches WHERE send_id = s.id)
         < now() - $1::float8 * interval '1 ms'
     ORDER BY created_at LIMIT ${SENDS_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    [retentionMs],
  );
  if (expired.length === 0) return false;

  const ids = expired.map((send) => send.id);
  await transaction.rows(
    `WITH sized AS (
       SELECT id, sum(sent + failed + skipped + uncertain) OVER (ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW) AS ahead
       FROM batches WHERE send_id = ANY ($1) LIMIT ${SENDS_AT_ONCE}
     ), old_batches AS (
       DELETE FROM batches
       WHERE due_at IS NULL AND id = ANY (ARRAY(SELECT id FROM sized WHERE coalesce(ahead, 0) < ${DELIVERIES_AT_ONCE})) RETURNING id
     ), old_deliveries AS (
       DELETE FROM deliveries WHERE batch_id = ANY (ARRAY(SELECT id FROM old_batches)) RETURNING id
     ), old_reads AS (
       DELETE FROM data_reads WHERE delivery_id = ANY (ARRAY(SELECT id FROM old_deliveries))
     )
     DELETE FROM delivery_events WHERE delivery_id = ANY (ARRAY(SELECT id FROM old_deliveries))`,
    [ids],
  );
  await transaction.rows(
    `WITH gone AS (
       DELETE FROM sends s WHERE id = ANY ($1) AND NOT EXISTS (SELECT FROM batches WHERE send_id = s.id) RETURNING id
     )
     DELETE FROM result_counts WHERE send_id = ANY (ARRAY(SELECT id FROM gone))`,
    [ids],
  );
  return true;
}

/** Deletes content that came with sends that are now gone. */
export async function pruneUnlistedTemplates(db: Queryable): Promise<void> {
  await db.rows(
    `DELETE FROM template_versions WHERE id IN (
       SELECT id FROM template_versions v
       WHERE version = 0 AND created_at < now() - interval '1 hour'
         AND NOT EXISTS (SELECT FROM sends WHERE version_id = v.id) FOR UPDATE SKIP LOCKED)`,
  );
}
