import {
  type Attributes,
  type Channel,
  DELIVERY_STATUSES,
  type MessageKind,
  type StatusCounts,
} from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { LOCKS } from "../locks.js";

export type SendState = "active" | "paused" | "cancelled";

export interface StoredAttachment {
  filename: string;
  contentType?: string;
  base64: string;
}

/** What a worker needs to know of a send. */
export interface SendRecord {
  id: string;
  versionId: number;
  kind: MessageKind;
  topic: string | null;
  obeysUnsubscribes: boolean;
  resendsUncertain: boolean;
  context: Attributes;
  settings: Attributes;
  attachments: StoredAttachment[] | null;
  state: SendState;
}

export interface NewSend extends Omit<SendRecord, "state"> {
  routes: Partial<Record<Channel, string>>;
  audience: string;
  campaign: string | null;
  step?: number;
  /** Its one recipient. It is refused if they are being merged or erased, or have been since they were read. */
  personId?: number;
  key: string | null;
  fingerprint: string | null;
  scheduledAt: Date | null;
}

export interface SendSummary<Notes> {
  id: string;
  position: number;
  template: string;
  version: number;
  kind: MessageKind;
  routes: Partial<Record<Channel, string>>;
  audience: string;
  campaign: string | null;
  state: SendState;
  notes: Notes | null;
  counts: StatusCounts;
  createdAt: Date;
  scheduledAt: Date | null;
  nextDueAt: Date | null;
  lastDueAt?: Date | null;
}

export async function saveNotes(db: Queryable, id: string, notes: object): Promise<void> {
  await db.rows("UPDATE sends SET notes = $2 WHERE id = $1", [id, JSON.stringify(notes)]);
}

export async function findByKey(db: Queryable, key: string): Promise<{ id: string; fingerprint: string } | undefined> {
  const sql = "SELECT id, fingerprint FROM sends WHERE idempotency_key = $1";
  return (await db.rows<{ id: string; fingerprint: string }>(sql, [key]))[0];
}

/** Makes others who enqueue with the same key or fingerprint wait until this transaction ends. */
export async function lockRequest(transaction: Queryable, identity: string): Promise<void> {
  await transaction.rows("SELECT pg_advisory_xact_lock($1, hashtext($2))", [LOCKS.sendRequest, identity]);
}

export async function findRecent(db: Queryable, fingerprint: string, withinMs: number): Promise<string | undefined> {
  // An unfinished send counts at any age: starting another would reach the same people twice.
  const [found] = await db.rows<{ id: string }>(
    `SELECT id FROM sends s
     WHERE fingerprint = $1 AND (created_at > now() - $2::float8 * interval '1 ms'
       OR EXISTS (SELECT FROM batches WHERE send_id = s.id AND due_at IS NOT NULL))
     ORDER BY position DESC LIMIT 1`,
    [fingerprint, withinMs],
  );
  return found?.id;
}

export function findSendRecords(db: Queryable, ids: readonly string[]): Promise<SendRecord[]> {
  return db.rows(
    `SELECT id, version_id AS "versionId", kind, topic, obeys_unsubscribes AS "obeysUnsubscribes",
       resends_uncertain AS "resendsUncertain", context, settings, attachments, state
     FROM sends WHERE id = ANY ($1)`,
    [ids],
  );
}

export interface SendQuery {
  id?: string;
  campaign?: string;
  template?: string;
  /** Test sends alone, or none of them. */
  tests?: "only" | "none";
  /** Only sends older than this position. */
  before?: number;
  limit: number;
}

const eachStatus = (sql: (status: string) => string): string => DELIVERY_STATUSES.map(sql).join(", ");

// Resting batches carry their own counts, so only the few that workers hold are counted row by row.
const summariesOf = (sends: string): string => `
  SELECT s.id, s.position, v.name AS template, v.version, s.kind, s.routes, s.audience, s.campaign, s.state, s.notes,
    s.created_at AS "createdAt", s.scheduled_at AS "scheduledAt", resting.next_due_at AS "nextDueAt",
    resting.last_due_at AS "lastDueAt",
    json_build_object(${eachStatus((status) => `'${status}', resting.${status} + held.${status}`)}) AS counts
  FROM (${sends}) s
  JOIN template_versions v ON v.id = s.version_id,
  LATERAL (
    SELECT min(due_at) AS next_due_at, max(due_at) AS last_due_at, array_agg(id) FILTER (WHERE worker_id IS NOT NULL) AS held_ids,
      ${eachStatus((status) => `coalesce(sum(${status}) FILTER (WHERE worker_id IS NULL), 0) AS ${status}`)}
    FROM (SELECT *, 0 AS sending FROM batches) b WHERE send_id = s.id) resting,
  LATERAL (
    SELECT ${eachStatus((status) => `count(*) FILTER (WHERE status = '${status}') AS ${status}`)}
    FROM deliveries WHERE batch_id = ANY (resting.held_ids)) held
  ORDER BY s.position DESC`;

export function findSummaries<Notes>(db: Queryable, query: SendQuery): Promise<SendSummary<Notes>[]> {
  const isTest = "EXISTS (SELECT FROM test_sends WHERE send_id = sends.id)";
  const tests = query.tests ? `AND ${query.tests === "none" ? "NOT" : ""} ${isTest}` : "";
  const newest = (condition: string): string => `
    SELECT * FROM sends WHERE ${condition} ${tests} AND ($1::text IS NULL OR id = $1) AND ($2::text IS NULL OR campaign = $2)
      AND ($3::bigint IS NULL OR position < $3) ORDER BY position DESC LIMIT $4`;
  const values = [query.id, query.campaign, query.before, query.limit];
  if (query.template === undefined) return db.rows(summariesOf(newest("true")), values);
  // Version by version, so that a template that is seldom sent is found without reading the others' sends.
  const ofTemplate = `SELECT s.* FROM template_versions v, LATERAL (${newest("version_id = v.id")}) s
    WHERE v.name = $5 ORDER BY position DESC LIMIT $4`;
  return db.rows(summariesOf(ofTemplate), [...values, query.template]);
}
