import { addressKey } from "../../core/addresses.js";
import { storableJson } from "../../core/json-file.js";
import type { Attributes, Channel, DueBatch } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";
import { LOCKS } from "../locks.js";
import { rowEmailKey } from "../people/traces.js";
import type { NewSend } from "./sends.js";

export interface NewDelivery {
  line: number | null;
  personId: number | null;
  address: string | null;
  attributes: Attributes | null;
  trigger: Attributes | null;
  /** Laid over the send's context. */
  context: Attributes | undefined;
}

export interface NewBatch {
  sendId: string;
  campaign: string | null;
  channel: Channel;
  route: string;
  priority: number;
  /** Null for now, by the database's clock. */
  dueAt: Date | null;
  expiresAfterMs?: number;
  /** These two only in a test. */
  arm?: number;
  versionId?: number;
  deliveries: NewDelivery[];
}

export interface Enqueued {
  at: Date;
  /** The sends whose key was taken or in use, or whose person could not be held. They and their batches were left out. */
  refused: string[];
  /** The batches that are due at once. */
  due: DueBatch[];
}

// The lock is the one that lockRequest takes. It is only tried, so that one busy key holds up no other send.
const ENQUEUE = `
  WITH given_sends AS (
    SELECT * FROM json_to_recordset($1) AS (id text, "versionId" integer, kind text, topic text,
      "obeysUnsubscribes" boolean, "resendsUncertain" boolean, routes json, audience text, campaign text, step integer,
      context json, settings jsonb, attachments jsonb, key text, fingerprint text, "scheduledAt" timestamptz, "personId" bigint)
  ), held AS (
    SELECT id FROM people WHERE id = ANY (ARRAY(SELECT "personId" FROM given_sends)) FOR KEY SHARE SKIP LOCKED
  ), new_sends AS (
    INSERT INTO sends (id, version_id, kind, topic, obeys_unsubscribes, resends_uncertain, routes, audience, campaign, step,
      context, settings, attachments, idempotency_key, fingerprint, scheduled_at)
    SELECT id, "versionId", kind, topic, "obeysUnsubscribes", "resendsUncertain", routes, audience, campaign, step,
      context, settings, attachments, key, fingerprint, "scheduledAt"
    FROM given_sends WHERE ("personId" IS NULL OR "personId" IN (SELECT id FROM held))
      AND (key IS NULL OR pg_try_advisory_xact_lock(${LOCKS.sendRequest}, hashtext(key)))
    ON CONFLICT (idempotency_key) DO NOTHING RETURNING id
  ), refused AS (
    SELECT id FROM given_sends EXCEPT SELECT id FROM new_sends
  ), b AS MATERIALIZED (
    SELECT nextval('batches_id_seq') AS id, coalesce("dueAt", now()) AS due_at, *
    FROM json_to_recordset($2) AS ("sendId" text, campaign text, channel text, route text, priority smallint,
      "dueAt" timestamptz, "expiresAfterMs" float8, size integer, arm smallint, "versionId" integer, deliveries json)
    WHERE "sendId" NOT IN (SELECT id FROM refused)
  ), new_batches AS (
    INSERT INTO batches (id, send_id, campaign, channel, route, priority, due_at, queued, arm)
    SELECT id, "sendId", campaign, channel, route, priority, due_at, size, arm FROM b
  ), new_deliveries AS (
    INSERT INTO deliveries (batch_id, send_id, version_id, channel, route, due_at, expires_at, line, person_id, address, address_key,
      email_key, attributes, trigger, context)
    SELECT b.id, "sendId", "versionId", channel, route, due_at, due_at + "expiresAfterMs" * interval '1 ms', d.*
    FROM b, json_to_recordset(deliveries) AS d (line integer, "personId" bigint, address text, "addressKey" text,
      "emailKey" text, attributes json, trigger json, context json)
  )
  SELECT now() AS at, ARRAY(SELECT id FROM refused) AS refused, ARRAY(
    SELECT json_build_object('batch', id, 'route', route, 'priority', priority) FROM b WHERE due_at <= clock_timestamp()) AS due`;

/** The one way into the ledger. A batch may belong to one of these sends, or to one that its transaction has stored. */
export async function insertWork(
  db: Queryable,
  sends: readonly NewSend[],
  batches: readonly NewBatch[],
): Promise<Enqueued> {
  const keyed = batches.map(({ deliveries, ...batch }) => ({
    size: deliveries.length,
    deliveries: deliveries.map((delivery) => Object.assign(keysOf(batch.channel, delivery), delivery)),
    ...batch,
  }));
  return onlyRow(await db.rows(ENQUEUE, [storableJson(sends), storableJson(keyed)], "enqueue"));
}

/** The values of `address_key` and `email_key`, by which consent and erasure find a delivery. */
function keysOf(channel: Channel, { personId, address, attributes }: NewDelivery): object {
  return {
    addressKey: address && addressKey(address),
    emailKey: personId === null && channel !== "email" ? rowEmailKey(attributes) : undefined,
  };
}
