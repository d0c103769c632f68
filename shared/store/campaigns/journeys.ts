import type { Problem } from "../../core/problems.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { rowEmailKey } from "../people/traces.js";
import { dueIn, dueRows } from "../runtime/leases.js";
import type { Memory } from "./memory.js";
import { freezePauses, holdDueJourneys } from "./pauses.js";

export const JOURNEY_STATES = ["waiting", "calling", "done", "stopped", "failed", "cancelled"] as const;
export type JourneyState = (typeof JOURNEY_STATES)[number];

export interface JourneyEvent {
  name: string;
  id: string;
  /** Seconds since the epoch. */
  timestamp: number;
  data: Attributes;
}

/** Who a journey is for, and the data that is theirs alone. */
export interface JourneyInput {
  personId: number | null;
  /** Laid over the stored profile. */
  row: Attributes | null;
  /** Laid over the trigger run's trigger data. */
  trigger: Attributes | null;
  event: JourneyEvent | null;
}

export interface NewJourney extends JourneyInput {
  onceKey: string | null;
  /** With these, it starts as failed at the campaign's condition. */
  problems: readonly Problem[] | null;
}

export interface StoredJourney extends JourneyInput {
  id: number;
  versionId: number;
  runId: number | null;
  step: number;
  attempts: number;
  inDoubt: boolean;
  /** Random. Journeys that 0.1.0 began have none. */
  nonce: string | null;
  attributes: Attributes | null;
  /** The step that it has entered and not passed. */
  atStep: number | null;
  entered: string[] | null;
  memory: Memory | null;
  digest: string | null;
  /** Above 0 if it was woken before it was due. */
  remainingMs: number;
}

/** Where a journey has got to. */
export interface Progress extends Pick<StoredJourney, "id" | "step" | "atStep" | "attempts" | "attributes" | "digest"> {
  entered: string[];
  memory: Memory;
  state: JourneyState;
  /** Milliseconds until it is due. */
  delayMs: number;
  problems: readonly Problem[] | null;
}

export const JOURNEY_COLUMNS = `id, version_id AS "versionId", run_id AS "runId", person_id AS "personId", step, attempts,
  in_doubt AS "inDoubt", nonce, audience_row AS row, trigger, event, attributes, at_step AS "atStep", entered, memory, digest,
  coalesce(date_part('epoch', resume_at - now()) * 1000, 0) AS "remainingMs"`;

export function personOnceKey(personId: number): string {
  return `person:${personId}`;
}

/** Those of the keys under which a campaign has taken someone. */
export async function findOnceKeys(db: Queryable, campaign: string, keys: readonly string[]): Promise<Set<string>> {
  const sql = "SELECT once_key AS key FROM journeys WHERE campaign = $1 AND once_key = ANY ($2)";
  return new Set((await db.rows<{ key: string }>(sql, [campaign, keys])).map(({ key }) => key));
}

/** Returns how many began. The rest are for people whom the campaign has taken before. */
export async function insertJourneys(
  db: Queryable,
  shared: { campaign: string; versionId: number; runId?: number; listens?: string[]; goalMs?: number },
  journeys: readonly NewJourney[],
): Promise<number> {
  const keyed = journeys.map((one) => (one.personId === null ? { ...one, emailKey: rowEmailKey(one.row) } : one));
  const inserted = await db.rows(
    `INSERT INTO journeys (campaign, version_id, run_id, person_id, once_key, audience_row, trigger, event, problems,
       email_key, state, step, due_at, listens, goal_until)
     SELECT $1, $2, $3, "personId", "onceKey", "row", trigger, event, problems, "emailKey",
       CASE WHEN problems IS NULL THEN 'waiting' ELSE 'failed' END, (problems IS NULL)::int,
       CASE WHEN problems IS NULL THEN now() END, nullif($5::text[], '{}'), ${dueIn("$6")}
     FROM json_to_recordset($4)
       AS given ("personId" bigint, "onceKey" text, "row" json, trigger json, event json, problems jsonb, "emailKey" text)
     ON CONFLICT DO NOTHING RETURNING 1`,
    [shared.campaign, shared.versionId, shared.runId, JSON.stringify(keyed), shared.listens, shared.goalMs],
    "insert-journeys",
  );
  return inserted.length;
}

export async function hasWaitingJourneyDue(db: Queryable): Promise<boolean> {
  const sql = "SELECT FROM journeys WHERE state = 'waiting' AND due_at <= now() AND NOT held ORDER BY due_at LIMIT 1";
  return (await db.rows(sql, [], "has-due-journey")).length > 0;
}

const firstCall = (condition: string): string => `
  SELECT campaign, due_at FROM journeys WHERE state = 'calling' AND NOT held AND ${condition} ORDER BY campaign, due_at LIMIT 1`;

/** Steps from each campaign's first call to the next one's, so a backlog costs nothing. */
const DUE_CALLERS = `
  WITH RECURSIVE firsts AS (
    (${firstCall("true")}) UNION ALL SELECT next.* FROM firsts, LATERAL (${firstCall("campaign > firsts.campaign")}) next)
  SELECT campaign FROM firsts WHERE due_at <= now()`;

export async function findCampaignsWithDueCalls(db: Queryable): Promise<string[]> {
  return (await db.rows<{ campaign: string }>(DUE_CALLERS, [], "due-callers")).map(({ campaign }) => campaign);
}

/** The locks last until the transaction ends, so steps and the record of them commit together or not at all. */
export function lockDueJourneys(
  transaction: Queryable,
  limit: number,
  among?: readonly number[],
): Promise<StoredJourney[]> {
  return among
    ? lockDue(transaction, "waiting", "id = ANY ($2)", [limit, among])
    : lockDue(transaction, "waiting", "true", [limit]);
}

export function lockDueCalls(transaction: Queryable, campaign: string, limit: number): Promise<StoredJourney[]> {
  return lockDue(transaction, "calling", "campaign = $2", [limit, campaign]);
}

async function lockDue(
  transaction: Queryable,
  state: "waiting" | "calling",
  condition: string,
  values: [limit: number, ...unknown[]],
): Promise<StoredJourney[]> {
  await freezePauses(transaction);
  const due = await transaction.rows<StoredJourney & { isPaused: boolean }>(
    `SELECT ${JOURNEY_COLUMNS}, campaign IN (SELECT name FROM paused_campaigns) AS "isPaused"
     FROM (${dueRows("journeys", `state = '${state}' AND NOT held AND ${condition}`, "$1")}) due`,
    values,
  );
  if (due.some(({ isPaused }) => isPaused)) await holdDueJourneys(transaction, state);
  return due.filter(({ isPaused }) => !isPaused);
}

/** Keeps other workers off these journeys while their webhooks are called. */
export async function markInDoubt(db: Queryable, ids: readonly number[], leaseMs: number): Promise<void> {
  const sql = `UPDATE journeys SET in_doubt = true, due_at = ${dueIn("$2")} WHERE id = ANY ($1)`;
  await db.rows(sql, [ids, leaseMs]);
}

/** Moves on those that are still as they were read. One may have been cancelled during its webhook call. */
export async function saveProgress(
  db: Queryable,
  from: JourneyState,
  moves: readonly { before: Pick<StoredJourney, "step" | "attempts">; after: Progress }[],
): Promise<void> {
  const given = moves.map(({ before, after }) => ({
    wasState: from,
    wasStep: before.step,
    wasAttempts: before.attempts,
    ...after,
  }));
  await db.rows(
    `UPDATE journeys j
     SET state = g.state, step = g.step, attempts = g.attempts, problems = g.problems, in_doubt = false,
       at_step = g."atStep", entered = g.entered, memory = g.memory, digest = g.digest, resume_at = NULL,
       once_key = CASE WHEN (g.state, g.step) <> ('stopped', 0) THEN once_key END,
       due_at = CASE WHEN g.state IN ('waiting', 'calling') THEN now() + g."delayMs" * interval '1 ms' END,
       audience_row = CASE WHEN kept THEN j.audience_row END, trigger = CASE WHEN kept THEN j.trigger END,
       email_key = CASE WHEN kept THEN j.email_key END,
       event = CASE WHEN kept THEN j.event END, attributes = CASE WHEN kept THEN g.attributes END, updated_at = now()
     FROM json_to_recordset($1) AS g (id bigint, state text, step int, attempts int, problems jsonb, "delayMs" float8,
         "atStep" int, entered text[], memory json, digest text,
         attributes json, "wasState" text, "wasStep" int, "wasAttempts" int),
       LATERAL (SELECT g.state NOT IN ('done', 'stopped') AS kept) data
     WHERE j.id = ANY ($2) AND (j.id, j.state, j.step, j.attempts) = (g.id, g."wasState", g."wasStep", g."wasAttempts")`,
    [JSON.stringify(given), given.map(({ id }) => id)],
  );
}
