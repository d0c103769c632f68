import { onlyRow, type Queryable } from "../database.js";

export const ALERT_KINDS = [
  "failures",
  "will_fail",
  "bounces",
  "complaints",
  "brake",
  "provider_paused",
  "sender_held",
  "backlog",
  "disk",
] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

/** A fault that someone should hear of. It holds no recipient's data. */
export interface Alert {
  id: string;
  kind: AlertKind;
  campaign: string | null;
  template: string | null;
  send: string | null;
  provider: string | null;
  /** Such as "missing_data". */
  reason: string | null;
  /** The key that is at fault, such as "event.total". */
  path: string | null;
  /** Where that key is read, from the project's folder. */
  file: string | null;
  line: number | null;
  /** How many deliveries or journeys it has hit. */
  count: number;
  /** What is wrong and what to do, in a sentence or two. */
  message: string;
  beganAt: Date;
  openedAt: Date;
  /** Null while it is open. */
  resolvedAt: Date | null;
}

export interface StoredAlert extends Alert {
  key: string;
  exampleId: number | null;
}

/** What a check knows of a fault that is there now. */
export type Condition = Pick<Alert, "kind" | "count" | "message"> &
  Partial<Omit<StoredAlert, "id" | "key" | "openedAt" | "resolvedAt">>;

export const ALERT_COLUMNS = `a.id::text, a.kind, a.campaign, a.template, a.send_id AS send, a.provider, a.reason, a.path,
  a.file, a.line, a.count, a.message, a.began_at AS "beganAt", a.opened_at AS "openedAt", a.resolved_at AS "resolvedAt"`;

/** Queues a notification of each row of `changed` for each recipient in $2. */
const notify = (event: string): string => `
  notified AS (
    INSERT INTO alert_notifications (alert_id, event, recipient)
    SELECT id, '${event}', recipient FROM changed, unnest($2::text[]) recipient)
  SELECT ${ALERT_COLUMNS} FROM changed a`;

const GIVEN = `json_to_recordset($1) AS given (id bigint, key text, kind text, campaign text, template text, send text,
  provider text, reason text, path text, file text, line integer, count bigint, message text, "exampleId" bigint,
  "beganAt" timestamptz)`;

/**
 * The database's time, with the alerts of some kinds that are open or were resolved lately, oldest first. An alert must
 * be known for as long as the counts that it told of, which are merged by the hour and so last a little over a day.
 */
export async function findCurrentAlerts(
  db: Queryable,
  kinds: readonly AlertKind[],
): Promise<{ now: Date; alerts: StoredAlert[] }> {
  const { now } = onlyRow(await db.rows<{ now: Date }>("SELECT now()"));
  const alerts = await db.rows<StoredAlert>(
    `SELECT ${ALERT_COLUMNS}, key, example_id AS "exampleId" FROM alerts a
     WHERE (resolved_at IS NULL OR resolved_at > now() - interval '26 hours') AND kind = ANY ($1) ORDER BY a.id`,
    [kinds],
  );
  return { now, alerts };
}

/** Gives those that this call opened. One that was resolved after `seenAt` is not opened again on older evidence. */
export function openAlerts(
  db: Queryable,
  conditions: readonly (Condition & { key: string })[],
  recipients: readonly string[],
  seenAt: Date,
): Promise<Alert[]> {
  return db.rows(
    `WITH changed AS (
       INSERT INTO alerts (key, kind, campaign, template, send_id, provider, reason, path, file, line, count, message,
         example_id, began_at)
       SELECT key, kind, campaign, template, send, provider, reason, path, file, line, count, message, "exampleId",
         coalesce("beganAt", now())
       FROM ${GIVEN} WHERE NOT EXISTS (SELECT FROM alerts WHERE key = given.key AND resolved_at > $3) ORDER BY key
       ON CONFLICT (key) WHERE resolved_at IS NULL DO NOTHING RETURNING *
     ), ${notify("opened")}`,
    [JSON.stringify(conditions), recipients, seenAt],
  );
}

export async function updateAlerts(db: Queryable, conditions: readonly (Condition & { id: string })[]): Promise<void> {
  await db.rows(
    `UPDATE alerts a SET count = given.count, message = given.message, file = given.file, line = given.line,
       example_id = given."exampleId"
     FROM ${GIVEN} WHERE a.id = given.id AND a.resolved_at IS NULL`,
    [JSON.stringify(conditions)],
  );
}

/** Gives those that this call resolved. One that was opened after `seenAt` is not resolved on older evidence. */
export function resolveAlerts(
  db: Queryable,
  ids: readonly string[],
  recipients: readonly string[],
  seenAt: Date,
): Promise<Alert[]> {
  return db.rows(
    `WITH changed AS (
       UPDATE alerts SET resolved_at = now()
       WHERE id = ANY ($1) AND resolved_at IS NULL AND date_trunc('milliseconds', opened_at) <= $3 RETURNING *
     ), ${notify("resolved")}`,
    [ids, recipients, seenAt],
  );
}

export interface AlertFilter {
  state?: "open" | "resolved";
  kind?: AlertKind;
  campaign?: string;
}

/** Newest first. */
export function findAlerts(
  db: Queryable,
  { state, kind, campaign }: AlertFilter,
  page: { before?: number; limit: number },
): Promise<Alert[]> {
  const inState = state ? `resolved_at IS ${state === "open" ? "" : "NOT"} NULL` : "true";
  return db.rows(
    `SELECT ${ALERT_COLUMNS} FROM alerts a
     WHERE ${inState} AND ($1::text IS NULL OR kind = $1) AND ($2::text IS NULL OR campaign = $2)
       AND ($3::bigint IS NULL OR a.id < $3) ORDER BY a.id DESC LIMIT $4`,
    [kind, campaign, page.before, page.limit],
  );
}

export async function pruneAlerts(db: Queryable): Promise<void> {
  await db.rows("DELETE FROM alerts WHERE resolved_at < now() - interval '90 days'");
}
