import type { Queryable } from "../database.js";

const PRUNED_AT_ONCE = 5000;

/** What ending a journey early sets. It forgets its data, as it would have at its end. */
export const CANCELLED = `state = 'cancelled', due_at = NULL, in_doubt = false, audience_row = NULL, trigger = NULL,
  event = NULL, attributes = NULL, problems = NULL, once_key = CASE WHEN step > 0 THEN once_key END, updated_at = now()`;

/** Ends the journeys that are under way or could be retried. Returns how many. */
export async function markCancelled(db: Queryable, campaign: string): Promise<number> {
  const ended = await db.rows(
    `UPDATE journeys SET ${CANCELLED} WHERE campaign = $1 AND state IN ('waiting', 'calling', 'failed') RETURNING 1`,
    [campaign],
  );
  return ended.length;
}

/** Puts failed journeys back at the step that failed. Returns how many. */
export async function requeueFailed(
  db: Queryable,
  campaign: string,
  { uncertain }: { uncertain: boolean },
): Promise<number> {
  const requeued = await db.rows(
    `UPDATE journeys SET state = 'waiting', due_at = now(), attempts = 0, problems = NULL, updated_at = now()
     WHERE campaign = $1 AND state = 'failed' AND ($2 OR problems -> 0 ->> 'code' <> 'uncertain') RETURNING 1`,
    [campaign, uncertain],
  );
  return requeued.length;
}

/** Deletes what ended longer ago than the retention, but for the record that a person has been taken once. */
export async function pruneJourneys(db: Queryable, retentionMs: number): Promise<void> {
  const cutoff = "now() - $1::float8 * interval '1 ms'";
  for (let pruned = PRUNED_AT_ONCE; pruned === PRUNED_AT_ONCE;) {
    const rows = await db.rows(
      `DELETE FROM journeys WHERE id = ANY (ARRAY(
         SELECT id FROM journeys WHERE due_at IS NULL AND once_key IS NULL AND updated_at < ${cutoff}
         LIMIT $2 FOR UPDATE SKIP LOCKED)) RETURNING 1`,
      [retentionMs, PRUNED_AT_ONCE],
    );
    pruned = rows.length;
  }
  await db.rows(
    `DELETE FROM trigger_runs f WHERE created_at < ${cutoff}
       AND NOT EXISTS (SELECT FROM journeys WHERE run_id = f.id AND state IN ('waiting', 'calling', 'failed'))`,
    [retentionMs],
  );
}
