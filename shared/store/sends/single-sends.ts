import { storableJson } from "../../core/json-file.js";
import type { DueBatch } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { LOCKS } from "../locks.js";
import { type NewDelivery, keysOf } from "./enqueue.js";
import { INSERT_GIVEN_SENDS, NEW_SEND, type NewSend } from "./sends.js";

/** A send to one recipient that is due at once. */
export interface SingleSend extends NewSend {
  priority: number;
  expiresAfterMs: number | null;
  deliveries: (NewDelivery & { channel: string; route: string })[];
}

// The lock is the one that lockRequest takes. It is only tried, so that one busy key holds up no other send.
const INSERT_SINGLE_SENDS = `
  WITH given AS (
    SELECT * FROM ROWS FROM (json_to_recordset($1) AS (
      ${NEW_SEND}, priority smallint, "expiresAfterMs" float8, deliveries json)) WITH ORDINALITY
  ), stored AS (
    ${INSERT_GIVEN_SENDS} WHERE key IS NULL OR pg_try_advisory_xact_lock($2, hashtext(key)) ORDER BY ordinality
    ON CONFLICT (idempotency_key) DO NOTHING RETURNING id
  ), wanted AS MATERIALIZED (
    SELECT nextval(pg_get_serial_sequence('batches', 'id')) AS batch, id AS send, priority, "expiresAfterMs", d.*
    FROM given, json_to_recordset(deliveries) AS d (
      channel text, route text, line integer, "personId" bigint, address text, attributes json, trigger json,
      "addressKey" text, "emailKey" text)
    WHERE id IN (SELECT id FROM stored)
  ), batched AS (
    INSERT INTO batches (id, send_id, channel, route, priority, due_at, queued)
    SELECT batch, send, channel, route, priority, now(), 1 FROM wanted
  ), added AS (
    INSERT INTO deliveries (batch_id, send_id, channel, due_at, expires_at, line, person_id, address, attributes, trigger,
      address_key, email_key)
    SELECT batch, send, channel, now(), now() + "expiresAfterMs" * interval '1 ms', line, "personId", address,
      attributes, trigger, "addressKey", "emailKey"
    FROM wanted
  )
  SELECT send, batch, route, priority, now() AS "createdAt" FROM wanted`;

/** Stores sends in one statement, and returns their batches. A send whose key is taken or in use is left out. */
export function insertSingleSends(
  db: Queryable,
  sends: readonly SingleSend[],
): Promise<(DueBatch & { send: string; createdAt: Date })[]> {
  const keyed = sends.map((send) => ({
    ...send,
    deliveries: send.deliveries.map((one) => ({ ...one, ...keysOf(one.channel, one) })),
  }));
  return db.rows(INSERT_SINGLE_SENDS, [storableJson(keyed), LOCKS.sendRequest], "insert-single-sends");
}

/** One for each send, in their order. */
export async function findFirstDeliveryIds(db: Queryable, sendIds: readonly string[]): Promise<number[]> {
  const rows = await db.rows<{ id: number }>(
    `SELECT (SELECT min(id + 0) FROM deliveries WHERE send_id = send) AS id
     FROM unnest($1::text[]) WITH ORDINALITY AS given (send, place) ORDER BY place`,
    [sendIds],
  );
  return rows.map(({ id }) => id);
}
