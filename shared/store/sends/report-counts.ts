// report_counts sums results over sends, by template and by campaign's step. Results are added as they are logged.
// What was sent is added by upkeep, so that workers pay nothing for it.

/** Whether the send `s` is in those sums. A comparison is read arm by arm, and a test send is in no such report. */
export const IS_SUMMED =
  "NOT EXISTS (SELECT FROM send_tests WHERE send_id = s.id) AND NOT EXISTS (SELECT FROM test_sends WHERE send_id = s.id)";

/** The (template, campaign, step) under which a send is summed. No row if it is not. */
export const summedUnder = (sendId: string): string => `
  SELECT (SELECT name FROM template_versions WHERE id = s.version_id) AS template, coalesce(s.campaign, '') AS campaign,
    coalesce(s.step, 0) AS step
  FROM sends s WHERE s.id = ${sendId} AND ${IS_SUMMED} LIMIT 1`;

/** Adds rows of (template, campaign, step, at, type, shard, amount, value). The order rules out deadlocks. */
export const addReportCounts = (rows: string): string => `
  INSERT INTO report_counts
  SELECT template, campaign, step, date_trunc('hour', at, 'UTC'), type, shard, sum(amount), sum(value)
  FROM (${rows}) c (template, campaign, step, at, type, shard, amount, value)
  GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 1, 2, 3, 4, 5, 6
  ON CONFLICT (template, campaign, step, hour, type, shard)
  DO UPDATE SET amount = report_counts.amount + excluded.amount, value = report_counts.value + excluded.value`;

/** The sums as they will be once upkeep has caught up and workers have given their batches back. */
export const CURRENT_REPORT_COUNTS = `
  SELECT template, campaign, step, hour, type, amount, value FROM report_counts
  UNION ALL
  SELECT under.*, late.at, 'sent', late.amount, 0 FROM (
    SELECT send_id, at, amount FROM uncounted_outcomes WHERE type IN ('sent', 'unsent')
    UNION ALL
    SELECT send_id, now(), (SELECT count(*) FROM deliveries WHERE batch_id = b.id AND status = 'sent') - sent
    FROM batches b WHERE worker_id IS NOT NULL) late, LATERAL (${summedUnder("late.send_id")}) under`;
