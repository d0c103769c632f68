import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { DATA_HOLDS, IS_HELD_FOR_DATA } from "./data-holds.js";

export interface FailureFilter {
  campaign: string;
  /** A reason, or a data path in which `[]` stands for any item. */
  cause?: string;
  since?: Date;
  uncertain?: boolean;
  /** Also those that are held for data. */
  held?: boolean;
}

export interface FailedBatch {
  batchId: number;
  sendId: string;
  template: string;
  channel: Channel;
  route: string;
  deliveryIds: number[];
}

export interface CampaignCause {
  template: string;
  reason: string;
  /** The first key that is at fault. `[]` stands for any item of a list. */
  path: string | null;
  count: number;
  lastAt: Date;
}

const anyItem = (path: string): string => String.raw`regexp_replace(${path}, '\[-?\d+\]', '[]', 'g')`;
/** The same with any row that was looked up, as an alert writes it. */
const anyRow = (path: string): string => anyItem(String.raw`regexp_replace(${path}, '\[(?!-?\d*\]|").*\]', '[]')`);

/** The failures `d` of the campaign $1, with their send `s`. Only the batches that have some are read. */
const FAILURES = `
  (SELECT id, send_id FROM batches WHERE campaign = $1 AND failed + uncertain > 0
   UNION SELECT id, send_id FROM batches WHERE worker_id IS NOT NULL AND campaign = $1) b,
  LATERAL (SELECT * FROM sends WHERE id = b.send_id LIMIT 1) s,
  LATERAL (SELECT * FROM deliveries WHERE batch_id = b.id AND reason IS NOT NULL AND NOT erased OFFSET 0) d
  WHERE s.state <> 'cancelled'`;

const CHOSEN = "d.id, d.batch_id, d.send_id, d.channel, d.route, d.reason, d.problems, s.version_id";

/** What a retry of a campaign takes, by batch. */
export function findFailedBatches(db: Queryable, filter: FailureFilter): Promise<FailedBatch[]> {
  return db.rows(
    `WITH chosen AS (
       SELECT ${CHOSEN} FROM ${FAILURES} AND (d.status = 'failed' OR ($4 AND d.status = 'uncertain'))
         AND ($3::timestamptz IS NULL OR d.finished_at >= $3)
       UNION ALL
       SELECT ${CHOSEN} FROM sends s, ${DATA_HOLDS} AND $5 AND s.id = h.send_id AND s.campaign = $1 AND ${IS_HELD_FOR_DATA}
         AND s.state <> 'cancelled' AND ($3::timestamptz IS NULL OR s.created_at >= $3)
     )
     SELECT batch_id AS "batchId", send_id AS "sendId", (SELECT name FROM template_versions WHERE id = version_id) AS template,
       channel, route, json_agg(id) AS "deliveryIds"
     FROM chosen
     WHERE $2::text IS NULL OR reason = $2 OR EXISTS (
       SELECT FROM jsonb_array_elements(problems) problem
       WHERE $2 IN (problem ->> 'code', problem ->> 'path', ${anyItem("problem ->> 'path'")},
         ${anyRow("problem ->> 'path'")}))
     GROUP BY batch_id, send_id, version_id, channel, route ORDER BY batch_id`,
    [filter.campaign, filter.cause, filter.since, filter.uncertain ?? false, filter.held ?? false],
  );
}

/** A campaign's failed deliveries that a retry can take, largest group first. Each is in one group. */
export function findCampaignCauses(db: Queryable, campaign: string): Promise<CampaignCause[]> {
  return db.rows(
    `SELECT (SELECT name FROM template_versions WHERE id = s.version_id) AS template, d.reason,
       ${anyItem("d.problems #>> '{0,path}'")} AS path, count(*), max(d.finished_at) AS "lastAt"
     FROM ${FAILURES} AND d.status = 'failed' GROUP BY 1, 2, 3 ORDER BY count DESC, 1, 2, 3 LIMIT 100`,
    [campaign],
  );
}

/** How some deliveries stand. A status that none has is left out. */
export async function countByStatus(db: Queryable, ids: readonly number[]): Promise<Record<string, number>> {
  const sql = "SELECT status, count(*) FROM deliveries WHERE id = ANY ($1) GROUP BY status";
  const rows = await db.rows<{ status: string; count: number }>(sql, [ids]);
  return Object.fromEntries(rows.map(({ status, count }) => [status, count]));
}
