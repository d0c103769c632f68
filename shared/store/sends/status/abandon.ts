import type { Queryable } from "../../database.js";
import { changeBatches } from "../batches.js";
import { CHANGED, LOG_CHANGED, WAS_REPORTED } from "./log.js";

const ABANDON = `
  WITH verdicts AS (
    SELECT d.id, CASE
        WHEN ${WAS_REPORTED} THEN 'sent'
        WHEN (s.resends_uncertain OR d.route = ANY ($4)) AND NOT d.erased AND d.attempts + 1 < $3 THEN 'queued'
        ELSE 'uncertain' END AS status
    FROM deliveries d JOIN sends s ON s.id = d.send_id WHERE d.batch_id = ANY ($2) AND d.status = 'sending'
  ), changed AS (
    UPDATE deliveries d
    SET status = v.status, attempts = attempts + 1, reason = CASE v.status WHEN 'uncertain' THEN 'worker_lost' END,
      finished_at = CASE WHEN v.status <> 'queued' THEN now() END,
      doubted_at = CASE v.status WHEN 'queued' THEN coalesce(doubted_at, rendered_at) END
    FROM verdicts v WHERE d.id = v.id
    RETURNING ${CHANGED}, CASE d.status WHEN 'queued' THEN 'deferred' WHEN 'uncertain' THEN d.status END AS event,
      CASE d.status WHEN 'queued' THEN 'The worker was lost during the hand-off' END AS detail
  ), ${LOG_CHANGED}
  SELECT id FROM changed`;

export interface Abandoning {
  announce: boolean;
  maxAttempts: number;
  /** The providers to which a hand-off can be repeated without a second message. */
  idempotent?: readonly string[];
}

/** Settles what a lost worker had begun in some batches, and returns how many hand-offs those were. */
export function abandonHandOffs(transaction: Queryable, ids: readonly number[], how: Abandoning): Promise<number> {
  return changeBatches(transaction, ids, [ABANDON, [how.announce, ids, how.maxAttempts, how.idempotent ?? []]]);
}
