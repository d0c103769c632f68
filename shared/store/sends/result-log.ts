import { storableJson } from "../../core/json-file.js";
import { groupBy } from "../../core/lists.js";
import type { MachineReason, ResultEvent } from "../../core/results.js";
import type { Queryable } from "../database.js";
import { addReportCounts, summedUnder } from "./report-counts.js";

/** Something that came of a delivery. */
export interface Result {
  deliveryId: number;
  type: ResultEvent;
  /** By default, now. */
  at?: Date;
  reason?: MachineReason;
  /** Erasure removes it. For a person's click, the link. */
  detail?: string;
  /** Of a conversion. */
  value?: number;
}

/** A link that is opened for ever must not fill the disk. Past this, only the first on each link is kept. */
const MOST_EVENTS_OF_A_TYPE = 200;
const SHARDS = 8;

/** The parts of a WITH that add rows of (send_id, arm, at, type, shard, amount, value) to the counts, in an order that rules out deadlocks. */
const addCounts = (rows: string): string => `
  gains AS (
    SELECT send_id, coalesce(arm, 0) AS arm, date_trunc('hour', at, 'UTC') AS hour, type, shard, sum(amount) AS amount,
      coalesce(sum(value), 0) AS value
    FROM (${rows}) c (send_id, arm, at, type, shard, amount, value) GROUP BY 1, 2, 3, 4, 5
  ), counted AS (
    INSERT INTO result_counts SELECT * FROM gains ORDER BY 1, 2, 3, 4, 5
    ON CONFLICT (send_id, arm, hour, type, shard)
    DO UPDATE SET amount = result_counts.amount + excluded.amount, value = result_counts.value + excluded.value
  ), summed AS (${addReportCounts(`
    SELECT under.*, hour, type, shard, amount, value FROM gains, LATERAL (${summedUnder("gains.send_id")}) under`)})`;

// `place` counts a delivery's events of one type, and `repeat` says that one of them had the same detail.
const LOG = `
  WITH given AS (
    SELECT "deliveryId" AS id, type, coalesce(at, now()) AS at, reason, detail, value,
      row_number() OVER (PARTITION BY "deliveryId", type ORDER BY at) AS place,
      row_number() OVER (PARTITION BY "deliveryId", type, detail ORDER BY at) > 1 AS repeat
    FROM json_to_recordset($1) AS ("deliveryId" bigint, type text, at timestamptz, reason text, detail text, value numeric)
  ), placed AS MATERIALIZED (
    SELECT g.id, g.type, g.at, g.reason, g.detail, g.value, d.*, g.place + earlier.events AS place,
      g.repeat OR earlier.alike > 0 AS repeat
    FROM given g, LATERAL (
      SELECT d.person_id, d.send_id, s.campaign, s.step, b.arm
      FROM deliveries d JOIN batches b ON b.id = d.batch_id JOIN sends s ON s.id = d.send_id
      WHERE d.id = g.id AND NOT d.erased LIMIT 1) d,
    LATERAL (
      SELECT count(*) AS events, count(*) FILTER (WHERE data ->> 'detail' IS NOT DISTINCT FROM g.detail) AS alike
      FROM delivery_events WHERE delivery_id = g.id AND type || '' = g.type) earlier
  ), kept AS (
    SELECT * FROM placed 
    WHERE NOT repeat OR place <= CASE type WHEN 'unsubscribed' THEN 1 ELSE ${MOST_EVENTS_OF_A_TYPE} END
  ), logged AS (
    INSERT INTO delivery_events (delivery_id, person_id, send_id, campaign, step, type, at, data)
    SELECT id, person_id, send_id, campaign, step, type, at,
      jsonb_strip_nulls(jsonb_build_object('reason', reason, 'detail', detail, 'value', value, 'repeat', nullif(repeat, false)))
    FROM kept ORDER BY at
  ), announced AS (
    INSERT INTO status_changes (delivery_id, status, at)
    SELECT id, type, at FROM kept WHERE type = ANY ($2) AND (NOT repeat OR type = 'converted')
  ), ${addCounts(`
    SELECT send_id, arm, at, type, 0, (place = 1)::integer, value FROM kept WHERE place = 1 OR value IS NOT NULL
    UNION ALL SELECT send_id, arm, at, 'machine:' || reason, 0, 1, NULL FROM kept WHERE reason IS NOT NULL`)}
  SELECT`;

/** Logs and counts results, and tells the status webhook of the types in `announced`. The deliveries must be locked. */
export async function logResults(
  transaction: Queryable,
  results: readonly Result[],
  announced: readonly string[] = [],
): Promise<void> {
  if (results.length === 0) return;
  // The statement reads a delivery's events once for each result, so those that it could never keep are left out here.
  const alike = groupBy(results, ({ deliveryId, type, detail }) => `${deliveryId} ${type} ${detail}`);
  const wanted = [...alike.values()].flatMap((repeats) => repeats.slice(0, MOST_EVENTS_OF_A_TYPE));
  await transaction.rows(LOG, [storableJson(wanted), announced]);
}

/** Counts the rows of `changed`, which are providers' events that are being logged for the first time. */
export const COUNT_PROVIDER_EVENTS = addCounts(`
  SELECT c.send_id, (SELECT arm FROM deliveries d JOIN batches b ON b.id = d.batch_id WHERE d.id = c.id), now(),
    c.event, c.id % ${SHARDS}, 1, NULL::numeric FROM changed c`);
