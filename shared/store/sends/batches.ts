import type { DueBatch } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export const WAITING = "due_at IS NOT NULL AND worker_id IS NULL AND NOT held";
/** The most pressing batch that is due, and that no worker holds, on each route. */
export function findDueBatches(db: Queryable): Promise<DueBatch[]> {
  // Every sweep asks, so it steps from route to route and does not read the whole backlog.
  return db.rows(
    `WITH RECURSIVE due AS (
       SELECT NULL::bigint AS batch, '' AS route, NULL::smallint AS priority
       UNION ALL
       SELECT next.* FROM due, LATERAL (
         SELECT id, route, priority FROM batches WHERE ${WAITING} AND route > due.route AND due_at <= now()
         ORDER BY route, priority LIMIT 1) next
     )
     SELECT * FROM due WHERE batch IS NOT NULL`,
  );
}

/** Taking them in order avoids deadlocks. */
export async function lockBatches(transaction: Queryable, ids: readonly number[]): Promise<void> {
  await transaction.rows("SELECT FROM batches WHERE id = ANY ($1) ORDER BY id FOR UPDATE", [ids]);
}

/** Runs a statement that changes statuses, with the batches locked before and recounted after. Gives its row count. */
export async function changeBatches(
  transaction: Queryable,
  ids: readonly number[],
  statement: [sql: string, values: readonly unknown[]],
): Promise<number> {
  await lockBatches(transaction, ids);
  const changed = await transaction.rows(...statement);
  await recountBatches(transaction, ids);
  return changed.length;
}

/**
 * Derives each batch's counts and next due time from its deliveries, and returns those that now wait for a worker.
 * What is left of a cancelled send is due at once. The batches must be locked already. `leases` are given up, one for each id.
 */
export async function recountBatches(
  transaction: Queryable,
  ids: readonly number[],
  leases: readonly { lease: number }[] = [],
): Promise<DueBatch[]> {
  const counted = await transaction.rows<DueBatch & { isDue: boolean }>(
    `UPDATE batches b
     SET worker_id = CASE WHEN (id, lease) IN (SELECT * FROM unnest($1::bigint[], $2::integer[])) THEN NULL ELSE worker_id END,
       (due_at, queued, sent, failed, skipped, uncertain, finished_at) = (
       SELECT min(CASE WHEN (SELECT state = 'cancelled' FROM sends WHERE id = b.send_id) THEN now() ELSE due_at END)
           FILTER (WHERE status IN ('queued', 'sending')),
         count(*) FILTER (WHERE status IN ('queued', 'sending')), count(*) FILTER (WHERE status = 'sent'),
         count(*) FILTER (WHERE status = 'failed'), count(*) FILTER (WHERE status = 'skipped'),
         count(*) FILTER (WHERE status = 'uncertain'), max(finished_at)
       FROM deliveries WHERE batch_id = b.id)
     WHERE id = ANY ($1)
     RETURNING id AS batch, route, priority, ${WAITING} AND due_at <= now() AS "isDue"`,
    [ids, leases.map(({ lease }) => lease)],
  );
  return counted.flatMap(({ isDue, ...batch }) => (isDue ? batch : []));
}

/** The ids of a send's batches that hold deliveries with any of some statuses, or may do so. */
export async function findBatchesWith(
  db: Queryable,
  sendId: string,
  statuses: readonly ("queued" | "failed" | "skipped" | "uncertain")[],
): Promise<number[]> {
  const rows = await db.rows<{ id: number }>(
    `SELECT id FROM batches WHERE send_id = $1 AND (worker_id IS NOT NULL OR ${statuses.join(" + ")} > 0) ORDER BY id`,
    [sendId],
  );
  return rows.map((row) => row.id);
}

export interface RouteBacklog {
  route: string;
  /** Deliveries that are due and not yet final. */
  waiting: number;
  /** How long the oldest of them has been due. */
  lagSeconds: number;
}

export function findBacklogs(db: Queryable): Promise<RouteBacklog[]> {
  return db.rows(
    `SELECT route, sum(queued) AS waiting, extract(epoch FROM now() - min(due_at))::float8 AS "lagSeconds"
     FROM (
       SELECT route, queued, due_at FROM batches WHERE ${WAITING} AND due_at <= now()
       UNION ALL SELECT route, queued, due_at FROM batches WHERE worker_id IS NOT NULL AND due_at <= now()) open
     GROUP BY route`,
  );
}
