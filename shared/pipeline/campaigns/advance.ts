import { groupBy } from "../../core/lists.js";
import { lockDueJourneys } from "../../store/campaigns/journeys.js";
import type { Queryable } from "../../store/database.js";
import type { Dearly } from "../runtime/open.js";
import { changePeople, type Ingest, sendTo } from "./effects.js";
import { loadJourneys, saveJourneys, type Journey } from "./journey.js";
import { LONGEST_WAIT_MS } from "./schema.js";
import type { Action, Field, PersonAction, SendAction } from "./types.js";

const JOURNEYS_AT_ONCE = 250;

type Effect = SendAction | PersonAction;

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
    while (journeys.some((journey) => journey.moving)) await takeRound(dearly, ingest, transaction, journeys);
    await saveJourneys(dearly, transaction, "waiting", journeys);
    return journeys.length;
  });
}

/** Journeys that reach the same step take it together, so that a broadcast makes few sends. */
async function takeRound(
  dearly: Dearly,
  ingest: Ingest,
  transaction: Queryable,
  journeys: readonly Journey[],
): Promise<void> {
  for (const [effect, group] of groupBy(journeys, moveToEffect)) {
    if (effect?.type === "send") await sendTo(dearly, transaction, effect, group);
    else if (effect) await changePeople(ingest, transaction, effect, group);
  }
}

/** Takes the steps that need no database, and gives the first that does. */
function moveToEffect(journey: Journey): Effect | undefined {
  if (journey.moving && journey.progress.step === 0) stopUnless(journey, journey.campaign?.admits ?? (() => true));
  while (journey.moving) {
    const action = nextAction(journey);
    if (action?.type === "wait") wait(journey, journey.evaluate(action.delayMs));
    else if (action?.type === "stop_unless") stopUnless(journey, action.holds);
    else if (action?.type === "set") journey.setAndGoOn(action.values);
    else if (action?.type === "webhook") journey.rest("calling");
    else if (action) return action;
  }
  return undefined;
}

/** Passes over the steps whose `if` does not hold. */
function nextAction(journey: Journey): Action | undefined {
  for (; journey.step; journey.next()) {
    const { applies, action } = journey.step;
    if (!applies || journey.evaluate(applies)) return action;
    if (!journey.moving) return undefined;
  }
  journey.rest("done");
  return undefined;
}

function wait(journey: Journey, delayMs: number | undefined): void {
  if (delayMs === undefined) return;
  if (!(delayMs <= LONGEST_WAIT_MS)) {
    return journey.fail([{ code: "bad_value", message: "wait_until is not a date in the next ten years" }]);
  }
  journey.next();
  if (delayMs > 0) journey.rest("waiting", delayMs);
}

function stopUnless(journey: Journey, condition: Field<boolean>): void {
  const holds = journey.evaluate(condition);
  if (holds) journey.next();
  else if (holds === false) journey.rest("stopped");
}
