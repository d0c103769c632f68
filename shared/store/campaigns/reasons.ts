import type { Problem } from "../../core/problems.js";
import type { Queryable } from "../database.js";
import type { JourneyState } from "./journeys.js";

export interface LastJourney {
  state: JourneyState;
  step: number;
  problems: Problem[] | null;
  dueAt: Date | null;
}

export async function findLastJourney(
  db: Queryable,
  campaign: string,
  personId: number,
): Promise<LastJourney | undefined> {
  // Materialized, or the planner may walk the campaign's journeys backwards to save a sort.
  const [last] = await db.rows<LastJourney>(
    `WITH theirs AS MATERIALIZED (SELECT * FROM journeys WHERE person_id = $2)
     SELECT state, step, problems, due_at AS "dueAt" FROM theirs WHERE campaign = $1 ORDER BY id DESC LIMIT 1`,
    [campaign, personId],
  );
  return last;
}

/** The sends in which a campaign most lately had something for a person. */
export async function findSendsTo(db: Queryable, campaign: string, personId: number, limit: number): Promise<string[]> {
  const sends = await db.rows<{ id: string }>(
    `SELECT id FROM sends WHERE campaign = $1 AND id = ANY (ARRAY(SELECT send_id FROM deliveries WHERE person_id = $2))
     ORDER BY position + 0 DESC LIMIT $3`,
    [campaign, personId, limit],
  );
  return sends.map(({ id }) => id);
}
