import type { Queryable } from "../database.js";
import { REST, SENT_IN_BATCH } from "../sends/tests.js";

/** What a report is about. */
export type ReportScope = { send: string } | { campaign: string; step?: number } | { template: string };

/** What came of some deliveries. A row has either a time, or a step and an arm. */
export interface Tally {
  at: Date | null;
  step: number | null;
  arm: number | null;
  type: string;
  amount: number;
  value: number;
}

// Test sends are left out. Of a send that compares templates, only this one's arms count, and the rest if they got it.
const OF_TEMPLATE = `
  SELECT id, NULL::integer AS step, NULL::integer[] AS arms FROM sends s
  WHERE version_id = ANY (ARRAY(SELECT id FROM template_versions WHERE name = $1))
    AND NOT EXISTS (SELECT FROM send_tests WHERE send_id = s.id) AND NOT EXISTS (SELECT FROM test_sends WHERE send_id = s.id)
  UNION ALL
  SELECT send_id, NULL, ARRAY(SELECT place - 1 FROM unnest(array_positions(templates, $1)) place
    UNION ALL SELECT ${REST} WHERE templates[coalesce(winner, 0) + 1] = $1)
  FROM send_tests WHERE $1 = ANY (templates)`;

/** The sends in a scope, as (id, step, arms). Null stands for all arms. */
function sendsIn(scope: ReportScope): { sql: string; values: unknown[] } {
  const where = (condition: string): string => `SELECT id, step, NULL::integer[] AS arms FROM sends WHERE ${condition}`;
  if ("send" in scope) return { sql: where("id = $1"), values: [scope.send] };
  if ("template" in scope) return { sql: OF_TEMPLATE, values: [scope.template] };
  return { sql: where("campaign = $1 AND ($2::integer IS NULL OR step = $2)"), values: [scope.campaign, scope.step] };
}

/** From batches' counts and kept counts, so that no delivery or event is read. Times are in order. */
export function findTallies(db: Queryable, scope: ReportScope, unit: "hour" | "day"): Promise<Tally[]> {
  const { sql, values } = sendsIn(scope);
  const bin = (time: string): string => `date_bin('1 ${unit}', ${time}, 'epoch')`;
  return db.rows(
    `WITH fine AS (
       SELECT ${bin("coalesce(b.finished_at, now())")} AS at, s.step, coalesce(b.arm, 0) AS arm, 'sent' AS type,
         sum(${SENT_IN_BATCH}) AS amount, 0 AS value
       FROM (${sql}) s JOIN batches b ON b.send_id = s.id WHERE s.arms IS NULL OR b.arm = ANY (s.arms) GROUP BY 1, 2, 3
       UNION ALL
       SELECT ${bin("c.hour")}, s.step, c.arm, c.type, sum(c.amount), sum(c.value)
       FROM (${sql}) s JOIN result_counts c ON c.send_id = s.id WHERE s.arms IS NULL OR c.arm = ANY (s.arms) GROUP BY 1, 2, 3, 4
     )
     SELECT at, step, arm, type, sum(amount)::bigint AS amount, sum(value)::float8 AS value FROM fine
     WHERE amount > 0 OR value <> 0 GROUP BY GROUPING SETS ((at, type), (step, arm, type)) ORDER BY at, step, arm`,
    values,
  );
}

/** The links that most deliveries had a person click. An erased person's clicks name no link. */
export function findLinks(
  db: Queryable,
  scope: ReportScope,
  limit: number,
): Promise<{ url: string; clicked: number; example: number }[]> {
  const { sql, values } = sendsIn(scope);
  const armOfEvent = "(SELECT arm FROM deliveries d JOIN batches b ON b.id = d.batch_id WHERE d.id = e.delivery_id)";
  return db.rows(
    `SELECT (e.data ->> 'detail') COLLATE "C" AS url, count(*) AS clicked, max(e.delivery_id) AS example
     FROM (${sql}) s JOIN delivery_events e ON e.send_id = s.id
     WHERE e.type = 'clicked' AND NOT e.data ? 'repeat' AND e.data ? 'detail'
       ${"template" in scope ? `AND (s.arms IS NULL OR ${armOfEvent} = ANY (s.arms))` : ""}
     GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${limit}`,
    values,
  );
}

export async function hasSends(db: Queryable, scope: ReportScope): Promise<boolean> {
  const { sql, values } = sendsIn(scope);
  return (await db.rows(`SELECT FROM (${sql}) s LIMIT 1`, values)).length > 0;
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
