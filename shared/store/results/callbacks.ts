import { digestOf } from "../../core/digest.js";
import type { DeliveryStatus } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface ReportedDelivery {
  id: number;
  batchId: number;
  status: DeliveryStatus;
  address: string | null;
  channel: string;
  /** Whether its address has answered START since it was handed off. */
  optedInSince: boolean;
}

/** The deliveries that were handed off under one of these ids, newest first. */
export function findReported(
  db: Queryable,
  ids: { deliveryId?: number; providerMessageId?: string },
): Promise<ReportedDelivery[]> {
  return db.rows(
    `SELECT id, batch_id AS "batchId", status, address, channel,
       EXISTS (SELECT FROM opt_ins WHERE address = d.address AND at > d.rendered_at) AS "optedInSince"
     FROM deliveries d
     WHERE rendered_at IS NOT NULL AND id = ANY (
       ARRAY(SELECT delivery_id FROM provider_message_ids WHERE provider_message_id = $2) || $1::bigint)
     ORDER BY id DESC`,
    [ids.deliveryId, ids.providerMessageId],
  );
}

/** True the first time that it is called with these parts. */
export async function isFirstSight(db: Queryable, parts: readonly unknown[]): Promise<boolean> {
  const sql = "INSERT INTO callbacks_seen VALUES ($1) ON CONFLICT DO NOTHING RETURNING 1";
  return (await db.rows(sql, [digestOf(parts)])).length > 0;
}
