import type { Queryable } from "../database.js";
import { STILL_LEASED } from "../sends/leases.js";

interface Leased {
  id: number;
  batchId: number;
  lease: number;
}

/** Records which provider is about to be given a delivery. False if the worker no longer holds its batch. */
export async function assignProvider(
  db: Queryable,
  { id, batchId, lease }: Leased,
  provider: string,
): Promise<boolean> {
  const assigned = await db.rows(
    `WITH given AS (SELECT $2::bigint AS "batchId")
     UPDATE deliveries SET route = $4
     WHERE id = $1 AND status IN ('queued', 'sending') AND $3 IN (SELECT lease FROM (${STILL_LEASED}) b) RETURNING 1`,
    [id, batchId, lease, provider],
    "assign-provider",
  );
  return assigned.length > 0;
}

/** Records that the hand-off in hand may have left. After a takeover, that has been done already. */
export async function markDoubted(db: Queryable, { id, lease }: Leased): Promise<void> {
  await db.rows(
    "UPDATE deliveries SET doubted_at = coalesce(doubted_at, rendered_at) WHERE id = $1 AND status = 'sending' AND lease = $2",
    [id, lease],
  );
}
