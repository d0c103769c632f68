import { DELIVERY_STATUSES, type StatusCounts } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";

/** The kept counts of deliveries (from their batches) or of journeys: one campaign's, or all. */
export async function readCounts<State extends string>(
  db: Queryable,
  source: "batches" | "journeys",
  states: readonly State[],
  campaign?: string,
): Promise<Record<State, number>> {
  const sums = states.map((state) => `coalesce(sum(amount) FILTER (WHERE state = '${state}'), 0)::bigint AS ${state}`);
  const sql = `SELECT ${sums.join(", ")} FROM kept_counts WHERE source = $1 AND ($2::text IS NULL OR campaign = $2)`;
  return onlyRow(await db.rows(sql, [source, campaign]));
}

/** Every delivery in the ledger, by status. Batches that workers hold count as they were when claimed. */
export async function countAllDeliveries(db: Queryable): Promise<StatusCounts> {
  const counts = await readCounts(db, "batches", DELIVERY_STATUSES);
  const { sending } = onlyRow(
    await db.rows<{ sending: number }>(
      `SELECT count(*) AS sending FROM deliveries
       WHERE status = 'sending' AND batch_id = ANY (ARRAY(SELECT id FROM batches WHERE worker_id IS NOT NULL))`,
    ),
  );
  return { ...counts, sending, queued: Math.max(0, counts.queued - sending) };
}

/** Replaces the changes to each count with their sum, so that reading the counts stays quick. */
export async function foldCounts(db: Queryable): Promise<void> {
  await db.rows(
    `WITH changes AS (DELETE FROM kept_counts WHERE ctid = ANY (ARRAY(SELECT ctid FROM kept_counts FOR UPDATE SKIP LOCKED)) RETURNING *)
     INSERT INTO kept_counts SELECT source, campaign, state, sum(amount) FROM changes
     GROUP BY source, campaign, state HAVING sum(amount) <> 0`,
  );
}
