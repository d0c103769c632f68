import type { Queryable } from "../database.js";
import { LOCKS } from "../locks.js";

/** Keeps every campaign paused or not until the transaction ends. Whoever takes steps does this first. */
export async function freezePauses(transaction: Queryable): Promise<void> {
  await transaction.rows("SELECT pg_advisory_xact_lock_shared($1, 0)", [LOCKS.campaignPauses]);
}

/** Waits for the steps that are being taken, so that what they enqueue is seen. Needs a transaction. */
export async function awaitSteps(transaction: Queryable): Promise<void> {
  await transaction.rows("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.campaignPauses]);
}

export async function isPaused(db: Queryable, campaign: string): Promise<boolean> {
  return (await db.rows("SELECT FROM paused_campaigns WHERE name = $1", [campaign])).length > 0;
}

export async function markPaused(transaction: Queryable, campaign: string): Promise<void> {
  await transaction.rows("INSERT INTO paused_campaigns VALUES ($1) ON CONFLICT DO NOTHING", [campaign]);
}

/** Pauses the campaigns that have a journey due, and gives their names. */
export async function pauseDueCampaigns(transaction: Queryable): Promise<string[]> {
  const paused = await transaction.rows<{ name: string }>(
    `INSERT INTO paused_campaigns SELECT DISTINCT campaign FROM journeys WHERE due_at <= now() ORDER BY 1
     ON CONFLICT DO NOTHING RETURNING name`,
  );
  return paused.map(({ name }) => name);
}

export async function markResumed(transaction: Queryable, campaign: string): Promise<void> {
  await transaction.rows("DELETE FROM paused_campaigns WHERE name = $1", [campaign]);
  // Every campaign waits for this, so the states keep it from reading the journeys that have ended.
  await transaction.rows(
    "UPDATE journeys SET held = false WHERE campaign = $1 AND state IN ('waiting', 'calling', 'failed') AND held",
    [campaign],
  );
}

/** Takes the due journeys of paused campaigns out of the index that workers poll. */
export async function holdDueJourneys(transaction: Queryable, state: string): Promise<void> {
  await transaction.rows(
    `UPDATE journeys SET held = true WHERE id = ANY (ARRAY(
       SELECT id FROM journeys
       WHERE state = $1 AND due_at <= now() AND NOT held AND campaign IN (SELECT name FROM paused_campaigns)
       FOR UPDATE SKIP LOCKED))`,
    [state],
  );
}
