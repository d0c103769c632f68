import type { Problem } from "../../core/problems.js";
import type { StatusCounts } from "../../core/vocabulary.js";
import { onlyRow, type Queryable } from "../database.js";
import { JOURNEY_STATES, type JourneyState } from "./journeys.js";

export interface JourneyReport {
  id: number;
  personId: number | null;
  state: JourneyState;
  step: number;
  problems: Problem[];
  dueAt: Date | null;
  createdAt: Date;
}

export async function countJourneys(db: Queryable, campaign: string): Promise<Record<JourneyState, number>> {
  const counts = JOURNEY_STATES.map((state) => `count(*) FILTER (WHERE state = '${state}') AS ${state}`);
  return onlyRow(await db.rows(`SELECT ${counts.join(", ")} FROM journeys WHERE campaign = $1`, [campaign]));
}

/** As of each batch's last release, so what a worker holds counts as queued. */
export async function countCampaignDeliveries(db: Queryable, campaign: string): Promise<StatusCounts> {
  const sums = ["queued", "sent", "failed", "skipped", "uncertain"].map(
    (status) => `coalesce(sum(b.${status}), 0) AS ${status}`,
  );
  const from = "FROM sends s JOIN batches b ON b.send_id = s.id WHERE s.campaign = $1";
  return onlyRow(await db.rows(`SELECT 0 AS sending, ${sums.join(", ")} ${from}`, [campaign]));
}

/** Newest first. */
export function findJourneyReports(
  db: Queryable,
  query: { campaign: string; state?: JourneyState; before?: number; limit: number },
): Promise<JourneyReport[]> {
  return db.rows(
    `SELECT id, person_id AS "personId", state, step, coalesce(problems, '[]') AS problems, due_at AS "dueAt",
       created_at AS "createdAt"
     FROM journeys WHERE campaign = $1 AND ($2::text IS NULL OR state = $2) AND ($3::bigint IS NULL OR id < $3)
     ORDER BY id DESC LIMIT $4`,
    [query.campaign, query.state, query.before, query.limit],
  );
}
