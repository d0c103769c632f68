import { JOURNEY_COLUMNS, type StoredJourney } from "../campaigns/journeys.js";
import { onlyRow, type Queryable } from "../database.js";
import { type OutcomeCount, SEND_LABELS } from "../upkeep/outcomes.js";

// What the checks behind alerts read. Each statement reads kept counts, or a bounded range of an index.

const MOST_JOURNEYS = 10_000;

// Failures are counted at once, and messages that were sent only when their batch is given back. So those in
// workers' hands are added, or the start of a send would look worse than it is.
const RECENT = `
  WITH troubled AS (
    SELECT DISTINCT coalesce(campaign, template) AS name FROM recent_outcomes WHERE type <> 'sent'
  ), unsummed AS (
    SELECT send_id, sum(amount) AS amount FROM (
      SELECT send_id, amount FROM uncounted_outcomes WHERE type = 'sent'
      UNION ALL
      SELECT send_id, (SELECT count(*) FROM deliveries WHERE batch_id = b.id AND status = 'sent') - sent
      FROM batches b WHERE worker_id IS NOT NULL) parts
    WHERE EXISTS (SELECT FROM troubled) GROUP BY send_id
  )
  SELECT * FROM (
    SELECT campaign, template, is_marketing AS "isMarketing", send_id AS send, type, reason, path, file, line, amount,
      first_at AS "firstAt", last_at AS "lastAt", delivery_id AS "deliveryId"
    FROM recent_outcomes WHERE EXISTS (SELECT FROM troubled)
    UNION ALL
    SELECT labels.*, 'sent', NULL, NULL, NULL, NULL, amount::bigint, now(), now(), NULL FROM unsummed, LATERAL (
      SELECT ${SEND_LABELS} FROM sends s JOIN template_versions v ON v.id = s.version_id WHERE s.id = unsummed.send_id LIMIT 1) labels
    WHERE amount > 0) counts
  WHERE coalesce(campaign, template) IN (SELECT name FROM troubled) ORDER BY "lastAt"`;

/** The last day's counts, oldest first, of the campaigns and templates that had a failure, a bounce or a complaint. */
export function findRecentOutcomes(db: Queryable): Promise<OutcomeCount[]> {
  return db.rows(RECENT);
}

/** Those of some deliveries that had failed, and that a retry has since taken to another end. */
export async function findHealed(db: Queryable, deliveryIds: readonly number[]): Promise<Set<number>> {
  const sql = "SELECT id FROM deliveries WHERE id = ANY ($1) AND status IN ('sent', 'skipped')";
  return new Set((await db.rows<{ id: number }>(sql, [deliveryIds])).map(({ id }) => id));
}

export interface JourneyFailures {
  campaign: string;
  /** The campaign's file, as these journeys have it. */
  source: string;
  reason: string | null;
  path: string | null;
  file: string | null;
  line: number | null;
  count: number;
  firstAt: Date;
}

/** The journeys that failed in the last day and have not been retried, by cause. */
export function findJourneyFailures(db: Queryable): Promise<JourneyFailures[]> {
  return db.rows(
    `SELECT campaign, (SELECT source FROM campaign_versions WHERE id = version_id), problem ->> 'code' AS reason,
       problem ->> 'path' AS path, problem ->> 'file' AS file, (problem ->> 'line')::integer AS line, count(*),
       min(updated_at) AS "firstAt"
     FROM (
       SELECT campaign, version_id, problems -> 0 AS problem, updated_at FROM journeys
       WHERE state = 'failed' AND NOT expired AND updated_at > now() - interval '1 day'
       ORDER BY updated_at DESC LIMIT ${MOST_JOURNEYS}) failed
     GROUP BY campaign, version_id, 3, 4, 5, 6 ORDER BY "firstAt"`,
  );
}

/** How many journeys are due, and how long the oldest has been. */
export async function findJourneyBacklog(db: Queryable): Promise<{ waiting: number; lagSeconds: number }> {
  const backlog = await db.rows<{ waiting: number; lagSeconds: number }>(
    `SELECT count(*) AS waiting, coalesce(date_part('epoch', now() - min(due_at)), 0) AS "lagSeconds" FROM (
       SELECT campaign, due_at FROM journeys WHERE state = 'waiting' AND due_at <= now() AND NOT held
       ORDER BY due_at LIMIT ${MOST_JOURNEYS}) due
     WHERE campaign NOT IN (SELECT name FROM paused_campaigns)`,
  );
  return onlyRow(backlog);
}

/** By provider: how many deliveries wait for senders that it has refused for a while, and since when. */
export function findHeldSenders(
  db: Queryable,
  forMs: number,
): Promise<{ provider: string; count: number; heldAt: Date }[]> {
  return db.rows(
    `SELECT provider, min(held_at) AS "heldAt", sum((SELECT count(*) FROM held_deliveries WHERE hold_id = h.id))::bigint AS count
     FROM sender_holds h WHERE reason IS NOT NULL AND held_at < now() - $1::float8 * interval '1 ms' GROUP BY provider`,
    [forMs],
  );
}

export async function findCampaignsWithWaiting(db: Queryable): Promise<string[]> {
  const rows = await db.rows<{ campaign: string }>(
    "SELECT campaign FROM kept_counts WHERE source = 'journeys' AND state = 'waiting' GROUP BY campaign HAVING sum(amount) > 0",
  );
  return rows.map(({ campaign }) => campaign);
}

/**
 * A sample of a campaign's journeys that wait for a later time: the oldest, the newest, a stretch at random, and those
 * that are named. With up to twice `each` waiting, that is all of them.
 */
export function sampleWaitingJourneys(
  db: Queryable,
  campaign: string,
  each: number,
  named: readonly number[],
): Promise<(StoredJourney & { createdAt: Date })[]> {
  const waiting = "SELECT id FROM journeys WHERE campaign = $1 AND state = 'waiting'";
  return db.rows(
    `WITH oldest AS (${waiting} ORDER BY id LIMIT $2), newest AS (${waiting} ORDER BY id DESC LIMIT $2), middle AS (
       ${waiting} AND id > (SELECT (min(id) + random() * (max(id) - min(id)))::bigint FROM (TABLE oldest UNION TABLE newest) ends)
       ORDER BY id LIMIT $2
     )
     SELECT ${JOURNEY_COLUMNS}, created_at AS "createdAt" FROM journeys
     WHERE id = ANY ($3::bigint[] || ARRAY(TABLE oldest UNION TABLE newest UNION TABLE middle))
       AND state || '' = 'waiting' AND (held OR coalesce(due_at > now(), true)) ORDER BY id`,
    [campaign, each, named],
  );
}
