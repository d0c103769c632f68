import type { Queryable } from "../database.js";

/** What ending a journey early sets. It forgets its data, as it would have at its end. */
export const CANCELLED = `state = 'cancelled', due_at = NULL, in_doubt = false, audience_row = NULL, email_key = NULL,
  trigger = NULL, event = NULL, attributes = NULL, problems = NULL,
  once_key = CASE WHEN step > 0 THEN once_key END, updated_at = now()`;

/** Ends the journeys that are under way or could be retried. Returns how many. */
export async function markCancelled(db: Queryable, campaign: string): Promise<number> {
  const ended = await db.rows(
    `UPDATE journeys SET ${CANCELLED} WHERE campaign = $1 AND state IN ('waiting', 'calling', 'failed') RETURNING 1`,
    [campaign],
  );
  return ended.length;
}

/** Puts failed journeys back at the step that failed, unless their data is gone. Returns how many. */
export async function requeueFailed(
  db: Queryable,
  campaign: string,
  { uncertain }: { uncertain: boolean },
): Promise<number> {
  const requeued = await db.rows(
    `UPDATE journeys SET state = 'waiting', due_at = now(), attempts = 0, problems = NULL, updated_at = now()
     WHERE campaign = $1 AND state = 'failed' AND NOT expired
       AND ($2 OR problems -> 0 ->> 'code' <> 'uncertain') RETURNING 1`,
    [campaign, uncertain],
  );
  return requeued.length;
}
