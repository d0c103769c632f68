import { storableJson } from "../../../core/json-file.js";
import type { Problem } from "../../../core/problems.js";
import type { DeliveryStatus, Reason } from "../../../core/vocabulary.js";
import type { Queryable } from "../../database.js";
import { lockBatches, recountBatches } from "../batches.js";
import type { DeviceOutcome } from "../due-deliveries.js";
import { type DeliveryRef, STILL_LEASED } from "../leases.js";
import { CHANGED, LOG_CHANGED, WAS_REPORTED } from "./log.js";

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

const endWhere = (condition: string): string => `
  WITH given AS (
    SELECT * FROM json_to_recordset($2) AS (id bigint, "batchId" bigint, lease integer, "personId" bigint, address text,
      "addressKey" text, status text, reason text, problems jsonb, reply text, attempts integer, "delayMs" float8,
      deferral text, devices jsonb, "providerMessageIds" text[])
  ), changed AS (
    UPDATE deliveries d
    SET status = e.status, reason = e.reason, problems = e.problems, reply = coalesce(e.reply, d.reply),
      attempts = coalesce(e.attempts, d.attempts), devices = coalesce(e.devices, d.devices),
      person_id = coalesce(d.person_id, e."personId"), address = coalesce(e.address, d.address),
      address_key = coalesce(e."addressKey", d.address_key), finished_at = CASE WHEN e.status <> 'queued' THEN now() END,
      due_at = coalesce(now() + e."delayMs" * interval '1 ms', d.due_at)
    FROM given e WHERE d.id = e.id AND d.id = ANY (ARRAY(SELECT id FROM given)) AND ${condition}
    RETURNING ${CHANGED}, e."providerMessageIds", coalesce(e.deferral, d.problems #>> '{0,message}', d.reply) AS detail,
      CASE WHEN e.deferral IS NOT NULL THEN 'deferred' WHEN d.reason IS NOT NULL THEN d.status END AS event
  ), named AS (
    INSERT INTO provider_message_ids SELECT id, unnest("providerMessageIds") FROM changed ON CONFLICT DO NOTHING
  ), ${LOG_CHANGED}
  SELECT id FROM changed`;

const END_PLAIN = endWhere(`e.status <> 'uncertain' AND NOT d.erased AND (e."batchId", e.lease) IN (
  SELECT id, lease FROM (${STILL_LEASED}) b) AND (d.status = 'queued' OR (d.status = 'sending' AND d.lease = e.lease))`);

/** Writes the endings that need no second look, in one statement. Gives the rest, which are for `settleEndings`. */
export async function endHandOffs(db: Queryable, endings: readonly Ending[], announce: boolean): Promise<Ending[]> {
  const rows = await db.rows<{ id: number }>(END_PLAIN, [announce, storableJson(endings)], "end-hand-offs");
  const written = new Set(rows.map(({ id }) => id));
  return endings.filter(({ id }) => !written.has(id));
}

interface Current {
  id: number;
  status: DeliveryStatus;
  reason: Reason | null;
  lease: number | null;
  erased: boolean;
  reported: boolean;
  /** Null when no worker holds the batch. */
  batchLease: number | null;
}

/** Writes endings that are uncertain, or came after a takeover or an erasure. Needs a transaction. */
export async function settleEndings(transaction: Queryable, endings: Ending[], announce: boolean): Promise<void> {
  const batchIds = endings.map(({ batchId }) => batchId);
  await lockBatches(transaction, batchIds);
  const deliveries = await transaction.rows<Current>(
    `SELECT id, status, reason, lease, erased, ${WAS_REPORTED} AS reported,
       (SELECT lease FROM batches WHERE id = d.batch_id AND worker_id IS NOT NULL) AS "batchLease"
     FROM deliveries d WHERE id = ANY ($1)`,
    [endings.map(({ id }) => id)],
  );
  const settled = endings.flatMap((ending) => {
    const current = deliveries.find(({ id }) => id === ending.id);
    return current && stillCounts(ending, current) ? adjusted(ending, current) : [];
  });
  await transaction.rows(endWhere("true"), [announce, storableJson(settled)]);
  await recountBatches(transaction, batchIds);
}

/** A worker that lost the batch may still say how its own hand-off ended, unless another has begun one since. */
function stillCounts(ending: Ending, { status, reason, lease, batchLease }: Current): boolean {
  if (status === "queued" && batchLease === ending.lease) return true;
  if (lease !== ending.lease) return false;
  return status === "sending" || reason === "worker_lost" || (status === "queued" && ending.status === "sent");
}

function adjusted(ending: Ending, { erased, reported }: Current): Ending {
  const known: Ending =
    ending.status === "uncertain" && reported ? { ...ending, status: "sent", reason: undefined } : ending;
  if (!erased) return known;
  const { id, batchId, lease, status, reason, providerMessageIds } = known;
  const blank = { id, batchId, lease, providerMessageIds, personId: null, address: null, addressKey: null };
  return status === "queued" ? { ...blank, status: "skipped", reason: "cancelled" } : { ...blank, status, reason };
}
