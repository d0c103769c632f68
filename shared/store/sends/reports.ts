import type { Problem } from "../../core/problems.js";
import type { Channel, StatusCounts } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface CauseRow {
  status: "failed" | "skipped" | "uncertain";
  code: string;
  path: string | null;
  count: number;
  problem: Problem | null;
  examples: { deliveryId: string; line: number | null; channel: Channel; to: string | null }[];
}

/** Keys and skips' texts can come from data, so their number is bounded, as in a preflight. */
const MOST_GROUPS = 1000;

const PLACE = "coalesce(problem ->> 'path', concat_ws(' ', problem ->> 'channel', problem ->> 'field'))";

/**
 * A send's deliveries that were not sent, grouped by cause and key, or by field where no key is to blame, or by a skip's text.
 * A delivery counts once in each of its groups. Past the largest, groups are joined by their cause alone.
 */
export function findCauses(db: Queryable, sendId: string, examples: number): Promise<CauseRow[]> {
  return db.rows(
    `WITH exact AS (
       SELECT d.status, coalesce(problem ->> 'code', d.reason) AS code, problem ->> 'path' AS path,
         CASE d.reason WHEN 'by_template' THEN d.reply ELSE ${PLACE} END AS place,
         count(DISTINCT d.id) AS count, (array_agg(DISTINCT d.id))[:$2] AS ids,
         row_number() OVER (ORDER BY count(DISTINCT d.id) DESC, min(d.id)) > ${MOST_GROUPS} AS is_minor
       FROM deliveries d LEFT JOIN LATERAL jsonb_array_elements(d.problems) problem ON true
       WHERE d.send_id = $1 AND d.reason IS NOT NULL GROUP BY 1, 2, 3, 4
     ), groups AS (
       SELECT status, code, path, place, count, ids FROM exact WHERE NOT is_minor
       UNION ALL
       SELECT status, code, NULL, (array_agg(place ORDER BY ids[1]))[1], sum(count)::bigint, (array_agg(DISTINCT ids[1]))[:$2]
       FROM exact WHERE is_minor GROUP BY status, code
     )
     SELECT status, code, path, count,
       (SELECT coalesce(
          (SELECT problem FROM jsonb_array_elements(d.problems) problem
           WHERE problem ->> 'code' = g.code AND ${PLACE} = g.place LIMIT 1),
          CASE WHEN d.reply IS NOT NULL THEN jsonb_build_object('code', g.code, 'message', d.reply) END)
        FROM deliveries d WHERE d.id = g.ids[1]) AS problem,
       (SELECT json_agg(json_build_object('deliveryId', id::text, 'line', line, 'channel', channel, 'to', address) ORDER BY id)
        FROM deliveries WHERE id = ANY (g.ids)) AS examples
     FROM groups g ORDER BY count DESC, code, place`,
    [sendId, examples],
  );
}

export type TimelinePoint = { at: Date } & Pick<StatusCounts, "sent" | "failed" | "skipped" | "uncertain">;

/** How many of a send's deliveries became final in each stretch of time. Stretches with none are left out. */
export function findTimeline(db: Queryable, sendId: string, points: number): Promise<TimelinePoint[]> {
  // A send of many batches is charted from their counts, so that a million deliveries need not be read.
  return db.rows(
    `WITH size AS (SELECT count(*) > $2 AS is_large FROM batches WHERE send_id = $1),
     finished AS MATERIALIZED (
       SELECT finished_at, sent, failed, skipped, uncertain FROM batches
       WHERE (SELECT is_large FROM size) AND send_id = $1 AND finished_at IS NOT NULL
       UNION ALL
       SELECT finished_at, (status = 'sent')::integer, (status = 'failed')::integer, (status = 'skipped')::integer,
         (status = 'uncertain')::integer
       FROM deliveries WHERE NOT (SELECT is_large FROM size) AND send_id = $1 AND finished_at IS NOT NULL
     ), span AS (
       SELECT min(finished_at) AS start,
         ceil(greatest(date_part('epoch', max(finished_at) - min(finished_at)) / $2, 0.1) * 10) * interval '100 ms' AS step
       FROM finished
     )
     SELECT date_bin(step, finished_at, start) AS at, sum(sent) AS sent, sum(failed) AS failed, sum(skipped) AS skipped,
       sum(uncertain) AS uncertain
     FROM finished, span GROUP BY 1 ORDER BY 1`,
    [sendId, points],
  );
}
