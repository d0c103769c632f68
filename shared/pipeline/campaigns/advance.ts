import { lockDueJourneys } from "../../store/campaigns/journeys.js";
import type { Dearly } from "../runtime/open.js";
import { type Ingest, StoredEffects } from "./effects.js";
import { loadJourneys, saveJourneys } from "./journey.js";
import { hearEvents } from "./listening.js";
import { moveJourneys } from "./move.js";

const JOURNEYS_AT_ONCE = 250;

/**
 * Takes due journeys as far as they can go. What their steps store commits with the record of those steps, so
 * after a crash each step has either run once or not at all.
 */
export function advanceDue(dearly: Dearly, ingest: Ingest): Promise<number> {
  return dearly.db.transaction(async (transaction) => {
    const due = await lockDueJourneys(transaction, "waiting", JOURNEYS_AT_ONCE);
    if (due.length === 0) return 0;
    // The first send of a template compiles it, which on a busy machine can outlast the usual allowance.
    await transaction.rows("SET LOCAL idle_in_transaction_session_timeout = '90s'");
    const journeys = await loadJourneys(dearly, transaction, due);
    await hearEvents(dearly, transaction, journeys);
    await moveJourneys(journeys, new StoredEffects(dearly, ingest, transaction, journeys));
    await saveJourneys(dearly, transaction, "waiting", journeys);
    return journeys.length;
  });
}
