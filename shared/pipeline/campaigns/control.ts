import { markCancelled } from "../../store/campaigns/control.js";
import { awaitSteps, markPaused, markResumed } from "../../store/campaigns/pauses.js";
import type { Queryable } from "../../store/database.js";
import { findDueBatches } from "../../store/sends/batches.js";
import { setCampaignSendsState } from "../../store/sends/send-states.js";
import type { Dearly } from "../runtime/open.js";
import { campaignNameOf } from "./manage.js";

/** Holds a campaign's journeys and the messages that it has enqueued. Triggers still start journeys, which wait. */
export function pauseCampaign(dearly: Dearly, ref: string): Promise<void> {
  return betweenSteps(dearly, ref, async (transaction, name) => {
    await markPaused(transaction, name);
    await setCampaignSendsState(transaction, name, "paused");
  });
}

export function resumeCampaign(dearly: Dearly, ref: string): Promise<void> {
  return betweenSteps(dearly, ref, async (transaction, name) => {
    await markResumed(transaction, name);
    await setCampaignSendsState(transaction, name, "active");
  });
}

/** Ends the journeys that are under way or failed, and the messages that wait. Returns how many journeys. */
export function cancelCampaign(dearly: Dearly, ref: string): Promise<number> {
  return betweenSteps(dearly, ref, async (transaction, name) => {
    const journeys = await markCancelled(transaction, name);
    await setCampaignSendsState(transaction, name, "cancelled");
    return journeys;
  });
}

async function betweenSteps<Result>(
  dearly: Dearly,
  ref: string,
  change: (transaction: Queryable, name: string) => Promise<Result>,
): Promise<Result> {
  const name = await campaignNameOf(dearly, ref);
  const result = await dearly.db.transaction(async (transaction) => {
    await awaitSteps(transaction);
    return change(transaction, name);
  });
  dearly.queue.wake(await findDueBatches(dearly.db));
  return result;
}
