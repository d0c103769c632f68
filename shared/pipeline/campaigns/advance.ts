import { inChunks } from "../../core/lists.js";
import { lockDueJourneys, type StoredJourney } from "../../store/campaigns/journeys.js";
import { isTransientError, type Queryable } from "../../store/database.js";
import type { Dearly } from "../runtime/open.js";
import { type Ingest, problemsOf, StoredEffects } from "./effects.js";
import { loadJourneys, saveJourneys } from "./journey.js";
import { hearEvents } from "./listening.js";
import { moveJourneys } from "./move.js";

const JOURNEYS_AT_ONCE = 250;

/**
 * Takes due journeys as far as they can go. What their steps store commits with the record of those steps, so
 * after a crash each step has either run once or not at all. Returns how many it took.
 */
export async function advanceDue(dearly: Dearly, ingest: Ingest, among?: readonly number[]): Promise<number> {
  let due: StoredJourney[] = [];
  try {
    return await dearly.db.transaction(async (transaction) => {
      due = await lockDueJourneys(transaction, JOURNEYS_AT_ONCE, among);
      return due.length === 0 ? 0 : advance(dearly, ingest, transaction, due);
    });
  } catch (error) {
    if (due.length === 0 || isTransientError(error)) throw error;
    // The same journeys would come first again and stop every campaign, so the one at fault is found by halving.
    const ids = due.map(({ id }) => id);
    if (ids.length === 1) await putOff(dearly, ids, error);
    else for (const half of inChunks(ids, Math.ceil(ids.length / 2))) await advanceDue(dearly, ingest, half);
    return ids.length;
  }
}

async function advance(dearly: Dearly, ingest: Ingest, transaction: Queryable, due: StoredJourney[]): Promise<number> {
  // The first send of a template compiles it, which on a busy machine can outlast the usual allowance.
  await transaction.rows("SET LOCAL idle_in_transaction_session_timeout = '90s'");
  const journeys = await loadJourneys(dearly, transaction, due);
  await hearEvents(dearly, transaction, journeys);
  await moveJourneys(journeys, new StoredEffects(dearly, ingest, transaction, journeys));
  await saveJourneys(dearly, transaction, "waiting", journeys);
  return journeys.length;
}

function putOff(dearly: Dearly, ids: readonly number[], error: unknown): Promise<void> {
  return dearly.db.transaction(async (transaction) => {
    const due = await lockDueJourneys(transaction, ids.length, ids);
    const journeys = await loadJourneys(dearly, transaction, due);
    for (const journey of journeys) if (journey.moving) journey.tryLater(problemsOf(error));
    await saveJourneys(dearly, transaction, "waiting", journeys);
  });
}
