import type { Channel, DueBatch } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { dueRows } from "../runtime/leases.js";
import { lockBatches, recountBatches, WAITING } from "./batches.js";

/** A worker's right to a batch. It ends when the batch is released or taken over. */
export interface Lease {
  batchId: number;
  lease: number;
}

/** A delivery, the lease under which it is written, and whom it turned out to be for. */
export interface DeliveryRef extends Lease {
  id: number;
  personId: number | null;
  address: string | null;
  addressKey: string | null;
}

export interface ClaimedBatch extends Lease {
  sendId: string;
  channel: Channel;
  route: string;
  priority: number;
  queued: number;
  /** Null outside a test. */
  arm: number | null;
}

export interface Claim {
  workerId: number;
  route: string;
  /** Only batches with this priority number or a lower one. */
  upToPriority: number;
  /** Only these batches, which queue jobs named. */
  named?: readonly number[];
  /** Asks for one batch with which to probe a paused provider: from a send that is not here, else the first here. */
  probedSends?: readonly string[];
  /** Small batches are claimed together until they hold about this many deliveries. */
  deliveries: number;
}

/** The leases on the batches of `given`. The lock makes a takeover, pause or cancel wait for the statement, or show in it. */
export const STILL_LEASED = `
  SELECT id, lease, held OR (SELECT state <> 'active' FROM sends WHERE id = send_id) AS held FROM batches
  WHERE id = ANY (ARRAY(SELECT "batchId" FROM given)) AND worker_id IS NOT NULL ORDER BY id FOR SHARE`;

export const MOST_BATCHES_AT_ONCE = 128;

const claimOf = (order: string, most: number): string => `
  WITH due AS (
    ${dueRows("batches", `${WAITING} AND route = $2 AND priority <= $3 AND ($5::bigint[] IS NULL OR id = ANY ($5))`, most, order)}
  ), sized AS (
    SELECT id, sum(queued) OVER (ORDER BY priority, due_at, id) - queued AS ahead FROM due
  )
  UPDATE batches SET worker_id = $1, lease = lease + 1
  WHERE id = ANY (ARRAY(SELECT id FROM sized WHERE ahead < $4))
  RETURNING id AS "batchId", lease, send_id AS "sendId", channel, route, priority, queued, arm`;

const CLAIM = claimOf("priority, due_at, id", MOST_BATCHES_AT_ONCE);
// The newest goes first, since the older ones were there when the fault began, and may be its cause.
const CLAIM_PROBE = claimOf("array_position($6::text[], send_id) NULLS FIRST, priority, id DESC", 1);

export function claimBatches(db: Queryable, { probedSends, ...claim }: Claim): Promise<ClaimedBatch[]> {
  const values = [claim.workerId, claim.route, claim.upToPriority, claim.deliveries, claim.named];
  return probedSends ? db.rows(CLAIM_PROBE, [...values, probedSends]) : db.rows(CLAIM, values);
}

/** Whether a claim took all that it could, so that more may be waiting. */
export function isFull(batches: readonly ClaimedBatch[], deliveries: number): boolean {
  return batches.length === MOST_BATCHES_AT_ONCE || batches.reduce((sum, { queued }) => sum + queued, 0) >= deliveries;
}

/** The leases that a worker has on a route. */
export function findLeases(db: Queryable, workerId: number, route: string): Promise<Lease[]> {
  return db.rows(`SELECT id AS "batchId", lease FROM batches WHERE worker_id = $1 AND route = $2`, [workerId, route]);
}

/** Gives batches back. One whose lease was lost is only recounted, since a late outcome may have changed it. */
export async function releaseBatches(transaction: Queryable, leases: readonly Lease[]): Promise<DueBatch[]> {
  const ids = leases.map((lease) => lease.batchId);
  await lockBatches(transaction, ids);
  return recountBatches(transaction, ids, leases);
}
