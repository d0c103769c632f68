import type { Queryable } from "../../database.js";
import { lockBatches, recountBatches } from "../batches.js";
import { CHANGED, LOG_CHANGED } from "./log.js";

const reached = (outcome: string): string => `devices @? '$.* ? (@.outcome == "${outcome}")'`;

const IN_DOUBT = `${reached("uncertain")}
  OR (doubted_at IS NOT NULL AND NOT (SELECT resends_uncertain FROM sends WHERE id = d.send_id))`;

/** Ends a delivery that waits. A push may be waiting only for its last device, and then it is not unsent. */
const CALL_OFF = `
  status = CASE WHEN ${reached("sent")} THEN 'sent' WHEN ${IN_DOUBT} THEN 'uncertain' ELSE 'skipped' END,
  reason = CASE WHEN ${reached("sent")} THEN NULL WHEN ${IN_DOUBT} THEN 'connection_lost' ELSE 'cancelled' END,
  problems = NULL, finished_at = now()`;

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
    `WITH changed AS (
       UPDATE deliveries d SET ${CALL_OFF} WHERE ${column} = ANY ($2) AND status = 'queued'
       RETURNING ${CHANGED}, nullif(d.status, 'sent') AS event, d.reply AS detail
     ), ${LOG_CHANGED}
     SELECT`,
    [announce, ids],
  );
}
