import type { ProviderEvent } from "../../../core/vocabulary.js";
import type { Queryable } from "../../database.js";
import { changeBatches } from "../batches.js";
import type { DeliveryRef } from "../leases.js";
import { COUNT_PROVIDER_EVENTS } from "../result-log.js";
import { CHANGED, LOG_CHANGED } from "./log.js";

// What a provider's callback changes. Each needs a transaction, and a change of status comes before `addProviderEvent`.

type Reported = Pick<DeliveryRef, "id" | "batchId">;

const CONFIRMED = "Confirmed by the provider";
const CORRECT = `
  WITH changed AS (
    UPDATE deliveries d SET status = $4, reason = $5, reply = CASE WHEN NOT erased THEN $6 END WHERE id = $2 AND status = $3
    RETURNING ${CHANGED}, d.status AS event, d.reply AS detail
  ), ${LOG_CHANGED}
  SELECT id FROM changed`;

/** Turns `uncertain` into `sent`, once the provider has shown that it took the message. */
export function confirmSent(transaction: Queryable, { id, batchId }: Reported, announce: boolean): Promise<number> {
  return changeBatches(transaction, [batchId], [CORRECT, [announce, id, "uncertain", "sent", null, CONFIRMED]]);
}

/** Turns `sent` into `failed`, once the provider has said that the message never left it. A retry then finds it. */
export function failUndelivered(
  transaction: Queryable,
  { id, batchId }: Reported,
  reply: string,
  announce: boolean,
): Promise<number> {
  return changeBatches(transaction, [batchId], [CORRECT, [announce, id, "sent", "failed", "rejected", reply]]);
}

/** Each type of event is kept once, so neither a repeat nor the order matters. */
export async function addProviderEvent(
  transaction: Queryable,
  event: { deliveryId: number; type: ProviderEvent; detail?: string; announce: boolean },
): Promise<void> {
  await transaction.rows("SELECT FROM deliveries WHERE id = $1 FOR NO KEY UPDATE", [event.deliveryId]);
  await transaction.rows(
    `WITH changed AS (
       SELECT id, send_id, person_id, $3 AS status, NULL AS reason, $3 AS event, CASE WHEN NOT erased THEN $4 END AS detail
       FROM deliveries WHERE id = $2 AND NOT EXISTS (SELECT FROM delivery_events WHERE delivery_id = $2 AND type = $3)
     ), ${LOG_CHANGED}, ${COUNT_PROVIDER_EVENTS}
     SELECT`,
    [event.announce, event.deliveryId, event.type, event.detail],
  );
}
