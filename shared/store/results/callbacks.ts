import { digestOf } from "../../core/digest.js";
import type { DeliveryStatus, NewsKind } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { lockBatches, recountBatches } from "../sends/batches.js";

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

/** Each kind of news is kept once, so neither a repeat nor the order matters. */
export async function addNews(
  db: Queryable,
  news: { deliveryId: number; kind: NewsKind; detail?: string; announce: boolean },
): Promise<void> {
  await db.rows(
    `WITH added AS (
       INSERT INTO delivery_news (delivery_id, kind, detail)
       SELECT id, $2, CASE WHEN NOT erased THEN $3 END FROM deliveries WHERE id = $1
       ON CONFLICT DO NOTHING RETURNING delivery_id, kind)
     INSERT INTO status_changes (delivery_id, status) SELECT delivery_id, kind FROM added WHERE $4`,
    [news.deliveryId, news.kind, news.detail, news.announce],
  );
}

/** Turns `uncertain` into `sent`, once the provider has shown that it took the message. Needs a transaction. */
export async function confirmSent(
  transaction: Queryable,
  { id, batchId }: ReportedDelivery,
  announce: boolean,
): Promise<void> {
  await lockBatches(transaction, [batchId]);
  await transaction.rows(
    `WITH confirmed AS (
       UPDATE deliveries SET status = 'sent', reason = NULL, reply = 'Confirmed by the provider'
       WHERE id = $1 AND status = 'uncertain' RETURNING id)
     INSERT INTO status_changes (delivery_id, status) SELECT id, 'sent' FROM confirmed WHERE $2`,
    [id, announce],
  );
  await recountBatches(transaction, [batchId]);
}

/** True the first time that it is called with these parts. */
export async function isFirstSight(db: Queryable, parts: readonly unknown[]): Promise<boolean> {
  const sql = "INSERT INTO callbacks_seen VALUES ($1) ON CONFLICT DO NOTHING RETURNING 1";
  return (await db.rows(sql, [digestOf(parts)])).length > 0;
}
