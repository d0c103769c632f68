import { addressKey } from "../../core/addresses.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";

export interface NewDelivery {
  line: number | null;
  personId: number | null;
  address: string | null;
  attributes: Attributes | null;
  trigger: Attributes | null;
}

export interface NewBatch {
  sendId: string;
  channel: Channel;
  route: string;
  priority: number;
  /** Null for now, by the database's clock. */
  dueAt: Date | null;
  expiresAfterMs: number | null;
  deliveries: NewDelivery[];
}

const INSERT_BATCH = `
  WITH batch AS (
    INSERT INTO batches (send_id, channel, route, priority, due_at, queued)
    VALUES ($1, $2, $3, $4, coalesce($5, now()), $7) RETURNING id, due_at
  ), added AS (
    INSERT INTO deliveries (batch_id, send_id, channel, due_at, expires_at, line, person_id, address, attributes, trigger,
      address_key, email_key)
    SELECT batch.id, $1, $2, batch.due_at, batch.due_at + $6::float8 * interval '1 ms', d.*
    FROM batch, json_to_recordset($8) AS d (line integer, "personId" bigint, address text, attributes json, trigger json,
      "addressKey" text, "emailKey" text)
  )
  SELECT id FROM batch`;

/** Stores a batch with its deliveries, and returns its id. */
export async function insertBatch(transaction: Queryable, batch: NewBatch): Promise<number> {
  const { sendId, channel, route, priority, dueAt, expiresAfterMs, deliveries } = batch;
  const values = [
    sendId,
    channel,
    route,
    priority,
    dueAt,
    expiresAfterMs,
    deliveries.length,
    JSON.stringify(deliveries.map((delivery) => ({ ...delivery, ...keysOf(channel, delivery) }))),
  ];
  return onlyRow(await transaction.rows<{ id: number }>(INSERT_BATCH, values, "insert-batch")).id;
}

/** The values of `address_key` and `email_key`, by which consent and erasure find a delivery. */
export function keysOf(
  channel: string,
  { personId, address, attributes }: Pick<NewDelivery, "personId" | "address" | "attributes">,
): { addressKey: string | null; emailKey: string | null } {
  const email = personId === null && channel !== "email" && attributes?.email;
  return {
    addressKey: address && addressKey(address),
    emailKey: typeof email === "string" ? addressKey(email.slice(0, 320).toWellFormed()) : null,
  };
}
