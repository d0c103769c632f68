import type { Sample } from "../../core/proportions.js";
import { onlyRow, type Queryable } from "../database.js";
import { lockBatches } from "./batches.js";

/** The arm of the batches that wait for a test's winner. */
export const REST = -1;

/** What the batch `b` has sent. Its own count is as of its last release. */
export const SENT_IN_BATCH = `CASE WHEN b.worker_id IS NULL THEN b.sent
  ELSE (SELECT count(*) FROM deliveries WHERE batch_id = b.id AND status = 'sent') END`;

export interface NewTest {
  sendId: string;
  /** These two have an entry for each arm. */
  versionIds: number[];
  templates: string[];
  metric: "opened" | "clicked";
  /** These three are null where the whole audience is tested. */
  percent: number | null;
  pickAfterMs: number | null;
  pickAt: Date | null;
}

export interface StoredTest extends NewTest {
  pickedAt: Date | null;
  /** Null after the pick means that there was no clear winner. */
  winner: number | null;
  isPickDue: boolean;
  isCancelled: boolean;
}

export async function insertTest(db: Queryable, test: NewTest): Promise<void> {
  const { sendId, versionIds, templates, metric, percent, pickAfterMs, pickAt } = test;
  const values = [sendId, versionIds, templates, metric, percent, pickAfterMs, pickAt];
  await db.rows("INSERT INTO send_tests VALUES ($1, $2, $3, $4, $5, $6, $7)", values);
}

export async function findTest(db: Queryable, sendId: string, { lock = false } = {}): Promise<StoredTest | undefined> {
  const [test] = await db.rows<StoredTest>(
    `SELECT send_id AS "sendId", version_ids AS "versionIds", templates, metric, percent, pick_after_ms AS "pickAfterMs",
       pick_at AS "pickAt", picked_at AS "pickedAt", winner, coalesce(pick_at <= now(), false) AS "isPickDue",
       (SELECT state = 'cancelled' FROM sends WHERE id = send_id) AS "isCancelled"
     FROM send_tests WHERE send_id = $1 ${lock ? "FOR UPDATE" : ""}`,
    [sendId],
  );
  return test;
}

/** For each arm, how many deliveries were sent, and how many of them people opened or clicked. */
export function findSamples(db: Queryable, { sendId, metric, templates }: NewTest): Promise<Sample[]> {
  return db.rows(
    `SELECT (SELECT coalesce(sum(${SENT_IN_BATCH}), 0)::bigint FROM batches b WHERE send_id = $1 AND arm = place) AS size,
       (SELECT coalesce(sum(amount), 0)::bigint FROM result_counts WHERE send_id = $1 AND arm = place AND type = $2) AS count
     FROM generate_series(0, $3::integer - 1) place ORDER BY place`,
    [sendId, metric, templates.length],
  );
}

/**
 * Puts the pick off if the arms went out late, so that they have had nine tenths of their time. A few stragglers do
 * not count. Says whether it did.
 */
export async function postponePick(transaction: Queryable, sendId: string): Promise<boolean> {
  const postponed = await transaction.rows(
    `UPDATE send_tests SET pick_at = date_trunc('milliseconds', arms.out_at + pick_after_ms * interval '1 ms')
     FROM (
       SELECT percentile_disc(0.9) WITHIN GROUP (ORDER BY coalesce(finished_at, now())) AS out_at FROM deliveries
       WHERE batch_id = ANY (ARRAY(SELECT id FROM batches WHERE send_id = $1 AND arm <> ${REST}))) arms
     WHERE send_id = $1 AND arms.out_at + 0.9 * pick_after_ms * interval '1 ms' > now() RETURNING 1`,
    [sendId],
  );
  if (postponed.length === 0) return false;
  // Or workers would claim each of them only to give it back, while other sends waited behind.
  await transaction.rows(
    `UPDATE batches b SET due_at = t.pick_at FROM send_tests t
     WHERE t.send_id = $1 AND b.id = ANY (ARRAY(
       SELECT id FROM batches WHERE send_id = $1 AND arm = ${REST} AND due_at <= now() AND worker_id IS NULL
         AND (SELECT state <> 'cancelled' FROM sends WHERE id = $1) FOR UPDATE SKIP LOCKED))`,
    [sendId],
  );
  return true;
}

export async function savePick(transaction: Queryable, sendId: string, winner: number | undefined): Promise<void> {
  await transaction.rows("UPDATE send_tests SET picked_at = now(), winner = $2 WHERE send_id = $1", [sendId, winner]);
}

/** Gives waiting deliveries the winner's version, or if none is picked yet, the pick's time. Says whether one is picked. */
export async function applyPick(transaction: Queryable, sendId: string, batchIds: readonly number[]): Promise<boolean> {
  await lockBatches(transaction, batchIds);
  const rows = await transaction.rows<{ isPicked: boolean }>(
    `WITH test AS (
       SELECT pick_at, CASE WHEN picked_at IS NOT NULL THEN version_ids[coalesce(winner, 0) + 1] END AS version_id
       FROM send_tests WHERE send_id = $1
     ), changed AS (
       UPDATE deliveries d
       SET version_id = test.version_id, due_at = greatest(due_at, pick_at),
         expires_at = expires_at + (greatest(due_at, pick_at) - due_at)
       FROM test WHERE batch_id = ANY ($2) AND status = 'queued' AND d.version_id IS NULL
     )
     SELECT version_id IS NOT NULL AS "isPicked" FROM test`,
    [sendId, batchIds],
  );
  return onlyRow(rows).isPicked;
}

export function findArmsOfBatches(db: Queryable, ids: readonly number[]): Promise<{ id: number; arm: number }[]> {
  return db.rows("SELECT id, arm FROM batches WHERE id = ANY ($1) ORDER BY id", [ids]);
}
