import type { Queryable } from "../database.js";
import { lockBatches, recountBatches } from "./batches.js";
import { callOff } from "./status/cancel.js";

// Of the deliveries that say the same, the one that stays has left already, or else has an address, or else is $1's.
const REPEATS = `
  SELECT id, batch_id AS "batchId" FROM (
    SELECT id, batch_id, status, row_number() OVER (
      PARTITION BY send_id, channel, trigger::jsonb, context::jsonb
      ORDER BY status = 'queued', address IS NULL, person_id <> $1, id) AS place
    FROM deliveries WHERE person_id IN ($1, $2) AND status NOT IN ('failed', 'skipped')) theirs
  WHERE place > 1 AND status = 'queued'`;

interface Merge {
  primary: number;
  secondary: number;
  announce: boolean;
}

/** Gives the secondary's deliveries to the primary. Needs a transaction. */
export async function mergeDeliveries(transaction: Queryable, merge: Merge): Promise<void> {
  await cancelRepeats(transaction, merge);
  await transaction.rows(
    `WITH moved AS (UPDATE deliveries SET person_id = $2 WHERE person_id = $1 RETURNING id)
     UPDATE delivery_events SET person_id = $2 WHERE delivery_id = ANY (ARRAY(SELECT id FROM moved))`,
    [merge.secondary, merge.primary],
  );
}

/** A send reaches a person once, also when two of its recipients turn out to be one. */
async function cancelRepeats(transaction: Queryable, { primary, secondary, announce }: Merge): Promise<void> {
  const waiting = await transaction.rows<{ id: number }>(
    "SELECT DISTINCT batch_id AS id FROM deliveries WHERE person_id IN ($1, $2) AND status = 'queued'",
    [primary, secondary],
  );
  if (waiting.length === 0) return;
  // Before choosing, so that no hand-off begins between the choice and the cancelling.
  await lockBatches(
    transaction,
    waiting.map(({ id }) => id),
  );
  const repeats = await transaction.rows<{ id: number; batchId: number }>(REPEATS, [primary, secondary]);
  await callOff(
    transaction,
    repeats.map(({ id }) => id),
    announce,
  );
  await recountBatches(
    transaction,
    repeats.map(({ batchId }) => batchId),
  );
}
