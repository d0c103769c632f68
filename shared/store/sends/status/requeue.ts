import type { Attributes } from "../../../core/vocabulary.js";
import type { Queryable } from "../../database.js";
import { changeBatches } from "../batches.js";
import { CHANGED, LOG_CHANGED } from "./log.js";

export interface RetryScope {
  uncertain: boolean;
  deliveryId?: number;
  /** Only these deliveries. */
  only?: readonly number[];
}

export interface RetryChange {
  /** Deliveries that had no address, and to which a corrected row gave one. */
  addressed: readonly number[];
  versionId?: number;
  trigger?: Attributes;
}

/** What a retry may touch, given the parameters that hold its scope. */
export const retryable = (uncertain: string, deliveryId: string): string => `
  NOT erased AND (${deliveryId}::bigint IS NULL OR id = ${deliveryId})
  AND (status = 'failed' OR (${uncertain} AND status = 'uncertain') OR reason = 'no_address')`;

// A new version or new data may correct the sender that a delivery is held for, or do without the key.
const HELD = `status = 'queued' AND ($6::integer IS NOT NULL OR $7::jsonb IS NOT NULL) AND id = coalesce($4::bigint, id)
  AND (SELECT true FROM held_deliveries WHERE delivery_id = d.id)`;

// A device that has the message keeps its mark, so that it does not get it again.
const REQUEUE = `
  WITH changed AS (
    UPDATE deliveries d
    SET status = 'queued', reason = NULL, problems = NULL, reply = NULL, attempts = 0, finished_at = NULL, due_at = now(),
      rendered_at = NULL, doubted_at = NULL, snapshot = NULL, version_id = coalesce($6, version_id),
      trigger = CASE WHEN $7::jsonb IS NULL THEN trigger ELSE (coalesce(trigger::jsonb, '{}') || $7)::json END,
      devices = (SELECT jsonb_object_agg(key, value) FROM jsonb_each(devices) WHERE value ->> 'outcome' = 'sent')
    WHERE batch_id = ANY ($2) AND ((${retryable("$3", "$4")} AND (status <> 'skipped' OR id = ANY ($5))) OR (${HELD}))
      AND ($8::bigint[] IS NULL OR id = ANY ($8))
    RETURNING ${CHANGED}, 'retried' AS event, NULL AS detail
  ), unheld AS (
    DELETE FROM held_deliveries WHERE hold_id IS NULL AND delivery_id = ANY (ARRAY(SELECT id FROM changed))
  ), unread AS (
    DELETE FROM data_reads WHERE delivery_id = ANY (ARRAY(SELECT id FROM changed))
  ), ${LOG_CHANGED}
  SELECT id FROM changed`;

/** Queues the failures in some batches again, and returns how many. Needs a transaction. */
export function requeue(
  transaction: Queryable,
  batchIds: readonly number[],
  { uncertain, deliveryId, only }: RetryScope,
  { addressed, versionId, trigger }: RetryChange,
): Promise<number> {
  const values = [false, batchIds, uncertain, deliveryId, addressed, versionId, trigger && JSON.stringify(trigger)];
  return changeBatches(transaction, batchIds, [REQUEUE, [...values, only]]);
}
