import type { Queryable } from "../../database.js";
import { changeBatches } from "../batches.js";
import { CHANGED, LOG_CHANGED } from "./log.js";

const reached = (outcome: string): string => `devices @? '$.* ? (@.outcome == "${outcome}")'`;

const IN_DOUBT = `${reached("uncertain")}
  OR (doubted_at IS NOT NULL AND NOT (SELECT resends_uncertain FROM sends WHERE id = d.send_id))`;

/** Ends a delivery that waits. A push may be waiting only for its last device, and then it is not unsent. */
const callOffBy = (column: "id" | "batch_id"): string => `
  WITH changed AS (
    UPDATE deliveries d
    SET status = CASE WHEN ${reached("sent")} THEN 'sent' WHEN ${IN_DOUBT} THEN 'uncertain' ELSE 'skipped' END,
      reason = CASE WHEN ${reached("sent")} THEN NULL WHEN ${IN_DOUBT} THEN 'connection_lost' ELSE 'cancelled' END,
      problems = NULL, finished_at = now()
    WHERE ${column} = ANY ($2) AND status = 'queued'
    RETURNING ${CHANGED}, nullif(d.status, 'sent') AS event, d.reply AS detail
  ), ${LOG_CHANGED}
  SELECT FROM changed`;

/** Skips all that still waits in some batches. Needs a transaction. */
export function cancelBatches(transaction: Queryable, ids: readonly number[], announce: boolean): Promise<number> {
  return changeBatches(transaction, ids, [callOffBy("batch_id"), [announce, ids]]);
}

/** The same for some deliveries. Lock their batches before, and recount them after. */
export async function callOff(transaction: Queryable, ids: readonly number[], announce: boolean): Promise<void> {
  await transaction.rows(callOffBy("id"), [announce, ids]);
}
