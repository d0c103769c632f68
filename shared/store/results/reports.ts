import type { Queryable } from "../database.js";
import { CURRENT_REPORT_COUNTS, IS_SUMMED } from "../sends/report-counts.js";
import { REST, SENT_IN_BATCH } from "../sends/tests.js";

/** What a report is about. */
export type ReportScope = { send: string } | { campaign: string; step?: number } | { template: string };

/** What came of some deliveries. A row has either a time, or a step, a template and an arm. */
export interface Tally {
  at: Date | null;
  step: number | null;
  template: string | null;
  arm: number | null;
  type: string;
  amount: number;
  value: number;
}

/** Links are counted from the log, so only this many of the newest sends are read. */
const MOST_SENDS = 10_000;

// Each of these gives sends as (id, arms), where null stands for all arms.
const ONE_SEND = "SELECT id, NULL::integer[] AS arms FROM sends WHERE id = $1";

// Only this template's arms count, and the rest if they got it.
const COMPARISONS_OF_TEMPLATE = `
  SELECT send_id AS id, ARRAY(SELECT place - 1 FROM unnest(array_positions(templates, $1)) place
    UNION ALL SELECT ${REST} WHERE templates[coalesce(winner, 0) + 1] = $1) AS arms
  FROM send_tests WHERE $1 = ANY (templates)`;

const NEWEST_OF_TEMPLATE = `
  SELECT id, NULL::integer[] AS arms FROM (
    SELECT newest.id FROM template_versions v, LATERAL (
      SELECT id, position FROM sends WHERE version_id = v.id ORDER BY position DESC LIMIT ${MOST_SENDS}) newest
    WHERE v.name = $1 ORDER BY position DESC LIMIT ${MOST_SENDS}) s
  WHERE ${IS_SUMMED}
  UNION ALL ${COMPARISONS_OF_TEMPLATE}`;

const IN_CAMPAIGN = "campaign = $1 AND ($2::integer IS NULL OR step = $2)";
const NEWEST_OF_CAMPAIGN = `
  SELECT id, NULL::integer[] AS arms FROM sends WHERE ${IN_CAMPAIGN} ORDER BY position DESC LIMIT ${MOST_SENDS}`;

// Both give rows of (at, step, template, arm, type, amount, value).
const countsOfSends = (sends: string): string => `
  SELECT coalesce(b.finished_at, now()), NULL::integer, NULL::text, coalesce(b.arm, 0), 'sent', ${SENT_IN_BATCH}, 0
  FROM (${sends}) s JOIN batches b ON b.send_id = s.id WHERE s.arms IS NULL OR b.arm = ANY (s.arms)
  UNION ALL
  SELECT c.hour, NULL, NULL, c.arm, c.type, c.amount, c.value
  FROM (${sends}) s JOIN result_counts c ON c.send_id = s.id WHERE s.arms IS NULL OR c.arm = ANY (s.arms)`;

const summedCounts = (condition: string): string => `
  SELECT hour, nullif(step, 0), template, 0, type, amount, value FROM (${CURRENT_REPORT_COUNTS}) c WHERE ${condition}`;

function sourcesOf(scope: ReportScope): { sends: string; counts: string; values: unknown[] } {
  if ("send" in scope) return { sends: ONE_SEND, counts: countsOfSends(ONE_SEND), values: [scope.send] };
  if ("campaign" in scope)
    return { sends: NEWEST_OF_CAMPAIGN, counts: summedCounts(IN_CAMPAIGN), values: [scope.campaign, scope.step] };
  const counts = `${summedCounts("template = $1")} UNION ALL ${countsOfSends(COMPARISONS_OF_TEMPLATE)}`;
  return { sends: NEWEST_OF_TEMPLATE, counts, values: [scope.template] };
}

/** From kept counts, so that it takes as long for a million sends as for one. Times are in order. */
export function findTallies(db: Queryable, scope: ReportScope, unit: "hour" | "day"): Promise<Tally[]> {
  const { counts, values } = sourcesOf(scope);
  // A message that turned out not to be sent may be taken off in another hour than it was added in.
  return db.rows(
    `WITH fine AS (
       SELECT date_bin('1 ${unit}', at, 'epoch') AS at, step, template, arm, type, sum(amount) AS amount, sum(value) AS value
       FROM (${counts}) c (at, step, template, arm, type, amount, value) GROUP BY 1, 2, 3, 4, 5
     )
     SELECT at, step, template, arm, type, sum(amount)::bigint AS amount, sum(value)::float8 AS value FROM fine
     GROUP BY GROUPING SETS ((at, type), (step, template, arm, type))
     HAVING sum(amount) > 0 OR sum(value) <> 0 ORDER BY at, step, arm`,
    values,
  );
}

/** The links that most deliveries had a person click. An erased person's clicks name no link. */
export function findLinks(
  db: Queryable,
  scope: ReportScope,
  limit: number,
): Promise<{ url: string; clicked: number; example: number }[]> {
  const { sends, values } = sourcesOf(scope);
  const armOfEvent = "(SELECT arm FROM deliveries d JOIN batches b ON b.id = d.batch_id WHERE d.id = e.delivery_id)";
  return db.rows(
    `SELECT (e.data ->> 'detail') COLLATE "C" AS url, count(*) AS clicked, max(e.delivery_id) AS example
     FROM (${sends}) s JOIN delivery_events e ON e.send_id = s.id
     WHERE e.type = 'clicked' AND NOT e.data ? 'repeat' AND e.data ? 'detail'
       ${"template" in scope ? `AND (s.arms IS NULL OR ${armOfEvent} = ANY (s.arms))` : ""}
     GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${limit}`,
    values,
  );
}

export async function hasSends(db: Queryable, scope: ReportScope): Promise<boolean> {
  const { sends, values } = sourcesOf(scope);
  return (await db.rows(`SELECT FROM (${sends}) s LIMIT 1`, values)).length > 0;
}

export interface RecentSend {
  id: string;
  template: string;
  audience: string;
  at: Date;
}

/** The newest marketing sends that are no campaign's, and have sent something. */
export function findRecentSends(db: Queryable, limit: number): Promise<RecentSend[]> {
  return db.rows(
    `SELECT id, (SELECT name FROM template_versions WHERE id = version_id) AS template, audience,
       coalesce(scheduled_at, created_at) AS at
     FROM sends s WHERE kind = 'marketing' AND campaign IS NULL
       AND (SELECT true FROM batches WHERE send_id = s.id AND sent > 0 LIMIT 1)
     ORDER BY position DESC LIMIT $1`,
    [limit],
  );
}
