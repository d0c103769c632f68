import type { Queryable } from "../database.js";
import { THEIR_ROWS, tracedNames, type Traces, traceValues } from "../people/traces.js";
import { CANCELLED } from "./control.js";
import { type StoredJourney, JOURNEY_COLUMNS, personOnceKey } from "./journeys.js";

// What merging and erasing people does to their journeys.

/**
 * Gives one person's journeys to another. Of two that would say the same, the one that is further along stands: where a
 * campaign took both people once, or one run, segment, date or change started both with the same data.
 */
export async function moveJourneys(transaction: Queryable, fromPersonId: number, toPersonId: number): Promise<void> {
  // A campaign has one record of having taken someone. If it is the other that loses, it goes with its person.
  await transaction.rows(
    `DELETE FROM journeys j USING journeys twin
     WHERE j.person_id = $2 AND j.once_key IS NOT NULL AND j.state IN ('waiting', 'calling', 'failed')
       AND twin.person_id = $1 AND twin.once_key IS NOT NULL AND twin.state IN ('waiting', 'calling', 'done')
       AND twin.campaign = j.campaign AND twin.step > j.step`,
    [fromPersonId, toPersonId],
  );
  // Before the move, since two such journeys of one person are two crossings, and no duplicates.
  await transaction.rows(
    `WITH under_way AS MATERIALIZED (
       SELECT id, person_id, campaign, step, trigger::jsonb FROM journeys
       WHERE person_id IN ($1, $2) AND state IN ('waiting', 'calling') AND run_id IS NULL AND once_key IS NULL)
     UPDATE journeys SET ${CANCELLED} WHERE state IN ('waiting', 'calling') AND id = ANY (ARRAY(
       SELECT j.id FROM under_way j JOIN under_way twin USING (campaign, trigger)
       WHERE twin.person_id <> j.person_id AND (twin.step, j.id) > (j.step, twin.id)))`,
    [fromPersonId, toPersonId],
  );
  await transaction.rows(
    `UPDATE journeys j SET person_id = $2, once_key = CASE WHEN once_key IS NOT NULL THEN $3 END
     WHERE person_id = $1
       AND (once_key IS NULL OR NOT EXISTS (SELECT FROM journeys WHERE campaign = j.campaign AND once_key = $3))`,
    [fromPersonId, toPersonId, personOnceKey(toPersonId)],
  );
  await transaction.rows(
    `UPDATE journeys j SET ${CANCELLED}
     WHERE person_id = $1 AND state IN ('waiting', 'calling') AND EXISTS (
       SELECT FROM journeys twin
       WHERE twin.person_id = $1 AND twin.run_id = j.run_id AND twin.state IN ('waiting', 'calling', 'done')
         AND twin.trigger::jsonb IS NOT DISTINCT FROM j.trigger::jsonb AND (twin.step, twin.id) > (j.step, j.id))`,
    [toPersonId],
  );
}

/** `others` are more journeys to delete. The data of a broadcast to this person alone goes too. Needs a transaction. */
export async function eraseJourneys(transaction: Queryable, traces: Traces, others: readonly number[]): Promise<void> {
  const erased = await transaction.rows<{ runId: number | null }>(
    `DELETE FROM journeys WHERE ${THEIR_ROWS} OR id = ANY ($4) RETURNING run_id AS "runId"`,
    [...traceValues(traces), others],
  );
  await transaction.rows(
    "UPDATE trigger_runs f SET trigger = NULL WHERE id = ANY ($1) AND NOT EXISTS (SELECT FROM journeys WHERE run_id = f.id)",
    [erased.map((journey) => journey.runId)],
  );
}

/** The journeys of incoming webhooks whose body has one of this person's names anywhere in its text. */
export function findWebhookJourneys(db: Queryable, traces: Traces): Promise<StoredJourney[]> {
  return db.rows(
    `SELECT ${JOURNEY_COLUMNS} FROM journeys
     WHERE person_id IS NULL AND audience_row IS NULL AND trigger IS NOT NULL
       AND trigger::text ~ ANY ($1)`,
    [tracedNames(traces).map((name) => inEitherCase(JSON.stringify(name).slice(1, -1)))],
  );
}

/** A pattern that spells out both cases of each letter, since what SQL takes for a letter depends on the locale. */
function inEitherCase(text: string): string {
  return text.replace(/./gsu, (character) => {
    const upper = character.toUpperCase();
    return upper === character ? character.replace(/[$(-+.?[-^{-}]/, "\\$&") : `(?:${character}|${upper})`;
  });
}
