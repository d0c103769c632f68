import type { Queryable } from "../database.js";
import { lockBatches, recountBatches } from "./batches.js";

/** Skips all that still waits in some batches. Needs a transaction. */
export async function cancelBatches(transaction: Queryable, ids: readonly number[], announce: boolean): Promise<void> {
  await lockBatches(transaction, ids);
  await transaction.rows(
    `WITH cancelled AS (
       UPDATE deliveries SET status = 'skipped', reason = 'cancelled', finished_at = now()
       WHERE batch_id = ANY ($1) AND status = 'queued' RETURNING id, status, reason
     )
     INSERT INTO status_changes (delivery_id, status, reason) SELECT * FROM cancelled WHERE $2`,
    [ids, announce],
  );
  await recountBatches(transaction, ids);
}
