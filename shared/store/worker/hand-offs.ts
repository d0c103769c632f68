import { storableJson } from "../../core/json-file.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes, DeliveryStatus, Reason } from "../../core/vocabulary.js";
import { CONSENT_REFUSAL, overCap, type FrequencyCap } from "../consent/refusals.js";
import type { Queryable } from "../database.js";
import { lockEach, LOCKS } from "../locks.js";
import { lockBatches, recountBatches, type Lease } from "../sends/batches.js";
import type { DeviceOutcome } from "../sends/due-deliveries.js";

/** A delivery, the lease under which it is written, and whom it turned out to be for. */
export interface DeliveryRef extends Lease {
  id: number;
  personId: number | null;
  address: string | null;
  addressKey: string | null;
}

/** A delivery that is about to leave. */
export interface Beginning extends DeliveryRef {
  snapshot?: Attributes;
  /** Milliseconds since the epoch. */
  renderedAt: number;
}

/** What became of one attempt at a delivery. `queued` means that there will be another. */
export interface Outcome {
  status: Exclude<DeliveryStatus, "sending">;
  reason?: Reason;
  problems?: Problem[];
  reply?: string;
  attempts?: number;
  /** How long until the next attempt. */
  delayMs?: number;
  /** Why it waits, for the timeline. */
  deferral?: string;
  devices?: Record<string, DeviceOutcome>;
  providerMessageIds?: string[];
}

export type Ending = DeliveryRef & Outcome;

export interface HandOffWrite {
  workerId: number;
  beginnings: readonly Beginning[];
  endings: readonly Ending[];
  caps: readonly FrequencyCap[];
  /** Whether final statuses go to status_changes as well. */
  announce: boolean;
}

/**
 * Every row below is reached by its key. A plan made while the tables were small would scan them once they are large,
 * so the connection that runs this statement rules most such plans out, and keeps each plan only until `REPLAN`.
 */
export const HAND_OFF_SETTINGS = `
  SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_bitmapscan = off;
  SET jit = off; SET plan_cache_mode = force_generic_plan`;

/** For a table of a few rows, a walk of its whole index still looks cheapest, and no setting rules that out. */
export const REPLAN = "DISCARD PLANS";

/** Whether a provider has reported on the delivery `d`, which shows that it left. */
export const WAS_REPORTED = "(SELECT true FROM delivery_news WHERE delivery_id = d.id LIMIT 1) IS NOT NULL";

/** Past this, each deferral replaces the last. */
const LONGEST_HISTORY = 50;

const REF = `id bigint, "batchId" bigint, lease integer, "personId" bigint, address text, "addressKey" text`;

// `mine` share-locks the batches, so a takeover or a pause either waits for this statement or is seen by it.
// An ending is written if the worker still holds the batch. A late one ($7) is written if it tells how its own
// hand-off ended and no one has begun another: that turns a premature "worker_lost" into the truth.
// Running it twice does no harm.
const WRITE = `
  WITH mine AS MATERIALIZED (
    SELECT id, lease, held, send_id FROM batches WHERE id = ANY ($2::bigint[]) AND worker_id = $1 ORDER BY id FOR SHARE
  ), begun AS (
    UPDATE deliveries d
    SET status = 'sending', lease = c.lease, person_id = coalesce(d.person_id, c.person_id), address = c.address,
      address_key = c."addressKey",
      snapshot = c.snapshot, rendered_at = to_timestamp(c."renderedAt" / 1000)
    FROM (
      SELECT b.*, b."personId" AS person_id, s.topic, s.obeys_unsubscribes, s.kind = 'marketing' AS is_marketing
      FROM mine JOIN sends s ON s.id = mine.send_id AND s.state = 'active' AND NOT mine.held
      JOIN json_to_recordset($3) AS b (${REF}, snapshot json, "renderedAt" float8)
        ON b."batchId" = mine.id AND b.lease = mine.lease
      OFFSET 0) c
    WHERE d.id = c.id AND (
      (d.status = 'sending' AND d.lease = c.lease AND NOT d.erased)
      OR (d.status = 'queued' AND (
        SELECT ${CONSENT_REFUSAL} IS NULL AND NOT ($5::text <> '[]' AND ${overCap("$5")})
        FROM (SELECT c."addressKey" AS address_key, c.person_id, c.topic, c.obeys_unsubscribes, c.is_marketing, d.channel) c)))
    RETURNING d.id, d.lease
  ), ended AS (
    UPDATE deliveries d
    SET status = CASE WHEN d.erased AND e.status = 'queued' THEN 'skipped'
        WHEN e.status = 'uncertain' AND ${WAS_REPORTED} THEN 'sent' ELSE e.status END,
      reason = CASE WHEN d.erased AND e.status = 'queued' THEN 'cancelled'
        WHEN e.status = 'uncertain' AND ${WAS_REPORTED} THEN NULL ELSE e.reason END,
      attempts = coalesce(e.attempts, d.attempts),
      due_at = coalesce(now() + e."delayMs" * interval '1 ms', d.due_at),
      finished_at = CASE WHEN d.erased OR e.status <> 'queued' THEN now() END,
      person_id = CASE WHEN NOT d.erased THEN coalesce(d.person_id, e."personId") END,
      address = CASE WHEN NOT d.erased THEN coalesce(e.address, d.address) END,
      address_key = CASE WHEN NOT d.erased THEN coalesce(e."addressKey", d.address_key) END,
      problems = CASE WHEN NOT d.erased THEN e.problems END,
      reply = CASE WHEN NOT d.erased THEN coalesce(e.reply, d.reply) END,
      devices = CASE WHEN NOT d.erased THEN coalesce(e.devices, d.devices) END,
      history = CASE WHEN d.erased OR e.deferral IS NULL THEN d.history ELSE (coalesce(d.history, '[]') - ${LONGEST_HISTORY - 1})
        || jsonb_build_object('at', now(), 'event', 'deferred', 'detail', e.deferral) END
    FROM json_to_recordset($4) AS e (${REF}, status text, reason text, problems jsonb, reply text, attempts integer,
      "delayMs" float8, deferral text, devices jsonb, "providerMessageIds" text[])
    WHERE d.id = e.id AND CASE
      WHEN d.status = 'sending' THEN d.lease = e.lease
      WHEN $7 THEN d.lease = e.lease AND (d.reason = 'worker_lost' OR (d.status = 'queued' AND e.status = 'sent'))
      ELSE d.status = 'queued' AND (e."batchId", e.lease) IN (SELECT id, lease FROM mine) END
    RETURNING d.id, d.status, d.reason, e."providerMessageIds"
  ), named AS (
    INSERT INTO provider_message_ids SELECT id, unnest("providerMessageIds") FROM ended ON CONFLICT DO NOTHING
  ), announced AS (
    INSERT INTO status_changes (delivery_id, status, reason)
    SELECT id, status, reason FROM ended WHERE $6 AND status <> 'queued'
  )
  SELECT (SELECT json_agg(ARRAY[id, lease]) FROM mine) AS held, (SELECT json_agg(ARRAY[id, lease]) FROM begun) AS begun`;

export interface HandOffsWritten {
  /** The deliveries that may leave, with their leases. */
  begun: Map<number, number>;
  /** The endings whose batch was taken over. They are for `writeLateEndings`. */
  late: Ending[];
}

/** Writes many beginnings and endings with one commit. */
export function writeHandOffs(db: Queryable, write: HandOffWrite): Promise<HandOffsWritten> {
  return runWrite(db, write, false);
}

/** No release can be counted on to follow these, so their batches are recounted with them. Needs a transaction. */
export async function writeLateEndings(transaction: Queryable, write: Omit<HandOffWrite, "beginnings">): Promise<void> {
  const batchIds = write.endings.map((ending) => ending.batchId);
  await lockBatches(transaction, batchIds);
  await runWrite(transaction, { ...write, beginnings: [] }, true);
  await recountBatches(transaction, batchIds);
}

async function runWrite(db: Queryable, write: HandOffWrite, isLate: boolean): Promise<HandOffsWritten> {
  const batchIds = new Set([...write.beginnings, ...write.endings].map((delivery) => delivery.batchId));
  const [result] = await db.rows<Record<"held" | "begun", [number, number][] | null>>(
    WRITE,
    [
      write.workerId,
      [...batchIds],
      storableJson(write.beginnings),
      storableJson(write.endings),
      JSON.stringify(write.caps),
      write.announce,
      isLate,
    ],
    "write-hand-offs",
  );
  const held = new Map(result?.held);
  const late = write.endings.filter((ending) => held.get(ending.batchId) !== ending.lease);
  return { begun: new Map(result?.begun), late };
}

/** Notes which devices have a push whose hand-off goes on. */
export async function writeDeviceOutcomes(
  db: Queryable,
  id: number,
  lease: number,
  devices: Record<string, DeviceOutcome>,
): Promise<void> {
  await db.rows(
    "UPDATE deliveries SET devices = $3 WHERE id = $1 AND status = 'sending' AND lease = $2 AND NOT erased",
    [id, lease, storableJson(devices)],
  );
}

/** Makes workers that are about to use the same person's frequency cap take turns, until the transaction ends. */
export function lockAddresses(transaction: Queryable, addresses: readonly (string | null)[]): Promise<void> {
  return lockEach(transaction, LOCKS.frequencyCap, addresses);
}
