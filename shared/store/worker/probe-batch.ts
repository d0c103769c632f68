import type { Queryable } from "../database.js";
import { dueRows } from "../runtime/leases.js";
import { WAITING } from "../sends/batches.js";
import type { ClaimedBatch } from "../sends/leases.js";

// The newest goes first, since the older ones were there when the fault began, and may be its cause.
const TURN = "array_position($3::text[], send_id) NULLS FIRST, priority, id DESC";

/** Claims a batch with which to probe a paused provider: from a send that has had no probe, else the longest ago. */
export function claimProbeBatch(
  db: Queryable,
  { workerId, route, probedSends }: { workerId: number; route: string; probedSends: readonly string[] },
): Promise<ClaimedBatch[]> {
  return db.rows(
    `WITH due AS (${dueRows("batches", `${WAITING} AND route = $2`, 1, TURN)})
     UPDATE batches SET worker_id = $1, lease = lease + 1 WHERE id = (SELECT id FROM due)
     RETURNING id AS "batchId", lease, send_id AS "sendId", channel, route, priority, queued`,
    [workerId, route, probedSends],
  );
}
