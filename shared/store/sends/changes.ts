import type { Attributes } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";
import { WAITING } from "./batches.js";

/** Lays some keys over a send's notes. */
export async function addNotes(db: Queryable, id: string, notes: object): Promise<void> {
  const sql = "UPDATE sends SET notes = coalesce(notes, '{}') || $2::jsonb WHERE id = $1";
  await db.rows(sql, [id, JSON.stringify(notes)]);
}

/** Notes that some of a send's deliveries were given another version than its own. */
export async function noteLaterVersion(db: Queryable, id: string, versionId: number): Promise<void> {
  await db.rows(
    `UPDATE sends s
     SET notes = coalesce(notes, '{}') || jsonb_build_object('laterVersions', coalesce(notes -> 'laterVersions', '[]') || to_jsonb(v.version))
     FROM template_versions v
     WHERE s.id = $1 AND v.id = $2 AND s.version_id <> v.id AND NOT coalesce(notes -> 'laterVersions', '[]') @> to_jsonb(v.version)`,
    [id, versionId],
  );
}

export interface LockedSend {
  isCancelled: boolean;
  /** A worker has one of its batches. */
  isLeased: boolean;
  /** A worker has had one, though perhaps it only put the deliveries off. */
  hasBegun: boolean;
  /** Of the batches in which something waits. */
  batchIds: number[];
}

/** Keeps workers from claiming any of a send until the transaction ends. The send goes before its batches, as in pausing. */
export async function lockSend(transaction: Queryable, id: string): Promise<LockedSend> {
  const { isCancelled } = onlyRow(
    await transaction.rows<{ isCancelled: boolean }>(
      `SELECT state = 'cancelled' AS "isCancelled" FROM sends WHERE id = $1 FOR NO KEY UPDATE`,
      [id],
    ),
  );
  const batches = await transaction.rows<{ id: number; isLeased: boolean; lease: number; queued: number }>(
    `SELECT id, worker_id IS NOT NULL AS "isLeased", lease, queued FROM batches WHERE send_id = $1 ORDER BY id FOR UPDATE`,
    [id],
  );
  return {
    isCancelled,
    isLeased: batches.some(({ isLeased }) => isLeased),
    hasBegun: batches.some(({ lease }) => lease > 0),
    batchIds: batches.filter(({ queued }) => queued > 0).map((batch) => batch.id),
  };
}

export interface WaitingDelivery {
  id: number;
  line: null;
  personId: number | null;
  attributes: Attributes | null;
  trigger: null;
}

export function findWaiting(db: Queryable, batchIds: readonly number[]): Promise<WaitingDelivery[]> {
  return db.rows(
    `SELECT id, NULL AS line, person_id AS "personId", attributes, NULL AS trigger
     FROM deliveries WHERE batch_id = ANY ($1) AND status = 'queued'`,
    [batchIds],
  );
}

/** Each keeps the time that it has before it expires. `times` are in milliseconds, or null for now. */
export async function setDueTimes(
  db: Queryable,
  ids: readonly number[],
  times: readonly (number | null)[],
): Promise<void> {
  await db.rows(
    `UPDATE deliveries d SET due_at = given.at, expires_at = expires_at + (given.at - due_at)
     FROM (SELECT id, coalesce(to_timestamp(ms / 1000), now()) AS at FROM unnest($1::bigint[], $2::float8[]) AS t (id, ms)) given
     WHERE d.id = ANY ($1) AND d.id = given.id`,
    [ids, times],
  );
}

export async function setScheduledAt(db: Queryable, id: string, at: Date | null): Promise<void> {
  await db.rows("UPDATE sends SET scheduled_at = $2 WHERE id = $1", [id, at]);
}

export async function setSendVersion(db: Queryable, id: string, versionId: number): Promise<void> {
  await db.rows("UPDATE sends SET version_id = $2 WHERE id = $1", [id, versionId]);
}

/** Not for a push that some device already has, which must stay one message. */
export async function setWaitingVersion(db: Queryable, batchIds: readonly number[], versionId: number): Promise<void> {
  const sql =
    "UPDATE deliveries SET version_id = $2 WHERE batch_id = ANY ($1) AND status = 'queued' AND devices IS NULL";
  await db.rows(sql, [batchIds, versionId]);
}

/** The sends, outside campaigns, that wait for their time or are paused. */
export async function findWaitingSends(db: Queryable, limit: number): Promise<string[]> {
  const rows = await db.rows<{ id: string }>(
    `SELECT id FROM sends
     WHERE id IN (
         SELECT send_id FROM batches WHERE ${WAITING} AND due_at > now() AND campaign IS NULL
         UNION SELECT send_id FROM batches WHERE held AND due_at IS NOT NULL AND campaign IS NULL)
       AND (scheduled_at IS NOT NULL OR state = 'paused')
     ORDER BY position DESC LIMIT $1`,
    [limit],
  );
  return rows.map(({ id }) => id);
}
