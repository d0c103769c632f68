import type { Queryable } from "../database.js";
import { addReportCounts, IS_SUMMED } from "../sends/report-counts.js";

/** Like outcomes in a stretch of time. */
export interface OutcomeCount {
  campaign: string | null;
  template: string;
  isMarketing: boolean;
  /** Only for a send that the brake can pause. */
  send: string | null;
  /** A final status, "bounced" or "complained". A bounce that has a reason was refused during the hand-off. */
  type: string;
  reason: string | null;
  path: string | null;
  file: string | null;
  line: number | null;
  amount: number;
  firstAt: Date;
  lastAt: Date;
  deliveryId: number | null;
}

/** Outcomes on their way into the counts. Their type may also be "unsent", which only reports take off again. */
interface Uncounted extends OutcomeCount {
  /** Set where there is a path. */
  versionId: number | null;
  step: number | null;
  /** They go into report_counts too. */
  isSummed: boolean;
  /** How many rows they were. */
  taken: number;
}

export interface OutcomeTotal extends Pick<OutcomeCount, "template" | "type" | "amount"> {
  /** Empty for none. */
  campaign: string;
  reason: string;
}

export const OUTCOMES_AT_ONCE = 20_000;
/** The fewest hand-offs from which a rate of bounces or complaints is worked out. */
export const LEAST_SAMPLE = 20;

/** What the send `s`, of the version `v`, gives to its counts. */
export const SEND_LABELS = `s.campaign, v.name AS template, s.kind = 'marketing' AS "isMarketing",
  CASE WHEN s.kind = 'marketing' AND s.campaign IS NULL
    THEN (SELECT send_id FROM deliveries WHERE send_id = s.id ORDER BY id OFFSET ${LEAST_SAMPLE - 1} LIMIT 1) END AS send`;

// Each LIMIT 1 keeps its look-up on the primary key, whatever the planner believes of a table that is filled and emptied.
const TAKE = `
  WITH taken AS (
    DELETE FROM uncounted_outcomes
    WHERE ctid = ANY (ARRAY(SELECT ctid FROM uncounted_outcomes LIMIT ${OUTCOMES_AT_ONCE} FOR UPDATE SKIP LOCKED)) RETURNING *
  ), by_send AS (
    SELECT t.send_id, d.version_id, CASE WHEN d.is_bounce THEN 'bounced' ELSE t.type END AS type, t.reason,
      d.problem ->> 'path' AS path, d.problem ->> 'file' AS file, (d.problem ->> 'line')::integer AS line,
      sum(t.amount) AS amount, min(t.at) AS first_at, max(t.at) AS last_at, max(t.delivery_id) AS delivery_id, count(*) AS taken
    FROM taken t LEFT JOIN LATERAL (
      SELECT version_id,
        jsonb_path_query_first(problems, '$[*] ? (@.code == $reason)', jsonb_build_object('reason', t.reason)) AS problem,
        t.reason = 'rejected' AND (SELECT cause = 'hard_bounce' FROM suppressions WHERE address = address_key)
          AND NOT EXISTS (SELECT FROM delivery_events WHERE delivery_id = t.delivery_id AND type = 'bounced') AS is_bounce
      FROM deliveries WHERE id = t.delivery_id AND t.type = 'failed' LIMIT 1) d ON true
    GROUP BY 1, 2, 3, 4, 5, 6, 7, date_bin('1 hour', t.at, 'epoch')
  )
  SELECT campaign, template, "isMarketing", send, type, reason, path, file, line, "versionId", step, "isSummed",
    sum(amount)::bigint AS amount, min(first_at) AS "firstAt", max(last_at) AS "lastAt", max(delivery_id) AS "deliveryId", sum(taken)::bigint AS taken
  FROM by_send o, LATERAL (
    SELECT ${SEND_LABELS}, CASE WHEN o.path IS NOT NULL THEN coalesce(o.version_id, s.version_id) END AS "versionId",
      s.step, o.type IN ('sent', 'unsent') AND ${IS_SUMMED} AS "isSummed"
    FROM sends s JOIN template_versions v ON v.id = s.version_id WHERE s.id = o.send_id LIMIT 1) labels
  GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, date_bin('1 hour', first_at, 'epoch')`;

/** Removes some uncounted outcomes, and gives them summed. `addOutcomes` must follow in the same transaction. */
export function takeUncounted(transaction: Queryable): Promise<Uncounted[]> {
  return transaction.rows(TAKE);
}

export async function addOutcomes(transaction: Queryable, counts: readonly Uncounted[]): Promise<void> {
  await transaction.rows(
    `WITH given AS (
       SELECT * FROM json_to_recordset($1) AS (campaign text, template text, "isMarketing" boolean, send text, type text,
         reason text, path text, file text, line integer, amount bigint, "firstAt" timestamptz, "lastAt" timestamptz,
         "deliveryId" bigint, step integer, "isSummed" boolean)
     ), recent AS (
       INSERT INTO recent_outcomes
       SELECT campaign, template, "isMarketing", send, type, reason, path, file, line, amount, "firstAt", "lastAt", "deliveryId"
       FROM given WHERE type NOT IN ('skipped', 'uncertain', 'unsent')
     ), summed AS (${addReportCounts(`
       SELECT template, coalesce(campaign, ''), coalesce(step, 0), "firstAt", 'sent', 0, amount, 0 FROM given WHERE "isSummed"`)})
     INSERT INTO outcome_totals AS total
     SELECT coalesce(campaign, ''), template, type, coalesce(reason, ''), sum(amount) FROM given WHERE type <> 'unsent'
     GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4
     ON CONFLICT (campaign, template, type, reason) DO UPDATE SET amount = total.amount + excluded.amount`,
    [JSON.stringify(counts)],
  );
}

/** Merges rows into stretches of five minutes, and later of an hour, and drops them after a day. */
export async function mergeRecentOutcomes(db: Queryable): Promise<void> {
  await db.rows(
    `WITH old AS (
       DELETE FROM recent_outcomes WHERE ctid = ANY (ARRAY(
         SELECT ctid FROM recent_outcomes WHERE last_at < now() - interval '5 minutes' FOR UPDATE SKIP LOCKED)) RETURNING *
     )
     INSERT INTO recent_outcomes
     SELECT campaign, template, is_marketing, send_id, type, reason, path, file, line, sum(amount), min(first_at),
       max(last_at), max(delivery_id)
     FROM old WHERE last_at > now() - interval '1 day'
     GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9,
       date_bin(CASE WHEN last_at < now() - interval '1 hour' THEN interval '1 hour' ELSE '5 minutes' END, last_at, 'epoch')`,
  );
}

export function findOutcomeTotals(db: Queryable): Promise<OutcomeTotal[]> {
  return db.rows("SELECT * FROM outcome_totals");
}
