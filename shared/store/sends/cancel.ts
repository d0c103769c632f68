import type { Queryable } from "../database.js";
import { lockBatches, recountBatches } from "./batches.js";

const reached = (outcome: string): string => `devices @? '$.* ? (@.outcome == "${outcome}")'`;

/** Ends a delivery that waits. A push may be waiting only for its last device, and then it is not unsent. */
const CALL_OFF = `
  status = CASE WHEN ${reached("sent")} THEN 'sent' WHEN ${reached("uncertain")} THEN 'uncertain' ELSE 'skipped' END,
  reason = CASE WHEN ${reached("sent")} THEN NULL WHEN ${reached("uncertain")} THEN 'connection_lost' ELSE 'cancelled' END,
  finished_at = now()`;

/** Skips all that still waits in some batches. Needs a transaction. */
export async function cancelBatches(transaction: Queryable, ids: readonly number[], announce: boolean): Promise<void> {
  await lockBatches(transaction, ids);
  await callOff(transaction, "batch_id", ids, announce);
  await recountBatches(transaction, ids);
}

/** Ends the deliveries that wait, by their own ids or their batches'. Lock the batches before, and recount them after. */
export async function callOff(
  transaction: Queryable,
  column: "id" | "batch_id",
  ids: readonly number[],
  announce: boolean,
): Promise<void> {
  await transaction.rows(
    `WITH cancelled AS (
       UPDATE deliveries SET ${CALL_OFF}
       WHERE ${column} = ANY ($1) AND status = 'queued' RETURNING id, status, reason
     )
     INSERT INTO status_changes (delivery_id, status, reason) SELECT * FROM cancelled WHERE $2`,
    [ids, announce],
  );
}
