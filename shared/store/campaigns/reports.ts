import type { Problem } from "../../core/problems.js";
import { type StatusCounts, DELIVERY_STATUSES } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { readCounts } from "../sends/counts.js";
import { JOURNEY_STATES, type JourneyState } from "./journeys.js";
import type { Visit } from "./memory.js";

export interface JourneyReport {
  id: number;
  personId: number | null;
  state: JourneyState;
  step: number;
  problems: Problem[];
  dueAt: Date | null;
  createdAt: Date;
  convertedAt: Date | null;
  versionId: number;
  visits: Visit[];
}

export function countJourneys(db: Queryable, campaign: string): Promise<Record<JourneyState, number>> {
  return readCounts(db, "journeys", JOURNEY_STATES, campaign);
}

/** As of each batch's last release, so what a worker holds counts as queued. */
export function countCampaignDeliveries(db: Queryable, campaign: string): Promise<StatusCounts> {
  return readCounts(db, "batches", DELIVERY_STATUSES, campaign);
}

/** Newest first. */
export function findJourneyReports(
  db: Queryable,
  query: { campaign: string; state?: JourneyState; before?: number; limit: number },
): Promise<JourneyReport[]> {
  return db.rows(
    `SELECT id, person_id AS "personId", state, step, coalesce(problems, '[]') AS problems, created_at AS "createdAt",
       CASE WHEN due_at IS NOT NULL THEN coalesce(resume_at, due_at) END AS "dueAt", converted_at AS "convertedAt",
       version_id AS "versionId", coalesce(memory -> 'path', '[]') AS visits
     FROM unnest($2::text[]) wanted, LATERAL (
       -- As a range, since the planner would otherwise read all journeys by id to look for a rare state.
       SELECT * FROM journeys WHERE campaign = $1 AND (state, id) > (wanted, 0) AND (state, id) < (wanted, $3)
       ORDER BY state DESC, id DESC LIMIT $4) newest
     ORDER BY id DESC LIMIT $4`,
    [
      query.campaign,
      query.state ? [query.state] : JOURNEY_STATES,
      query.before ?? Number.MAX_SAFE_INTEGER,
      query.limit,
    ],
  );
}
