import { groupBy } from "../../core/lists.js";
import { lockDueJourneys } from "../../store/campaigns/journeys.js";
import type { Queryable } from "../../store/database.js";
import type { Dearly } from "../runtime/open.js";
import { changePeople, type Ingest, sendTo } from "./effects.js";
import { beginWalks, saveWalks, type Walk } from "./journey.js";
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
    const journeys = await lockDueJourneys(transaction, "waiting", JOURNEYS_AT_ONCE);
    if (journeys.length === 0) return 0;
    // The first send of a template compiles it, which on a busy machine can outlast the usual allowance.
    await transaction.rows("SET LOCAL idle_in_transaction_session_timeout = '90s'");
    const walks = await beginWalks(dearly, transaction, journeys);
    while (walks.some((walk) => walk.moving)) await takeRound(dearly, ingest, transaction, walks);
    await saveWalks(dearly, transaction, "waiting", walks);
    return walks.length;
  });
}

/** Journeys that reach the same step take it together, so that a broadcast makes few sends. */
async function takeRound(
  dearly: Dearly,
  ingest: Ingest,
  transaction: Queryable,
  walks: readonly Walk[],
): Promise<void> {
  for (const [effect, group] of groupBy(walks, walkToEffect)) {
    if (effect?.type === "send") await sendTo(dearly, transaction, effect, group);
    else if (effect) await changePeople(ingest, transaction, effect, group);
  }
}

/** Takes the steps that need no database, and gives the first that does. */
function walkToEffect(walk: Walk): Effect | undefined {
  if (walk.moving && walk.progress.step === 0) stopUnless(walk, walk.campaign?.admits ?? (() => true));
  while (walk.moving) {
    const action = nextAction(walk);
    if (action?.type === "wait") wait(walk, walk.evaluate(action.delayMs));
    else if (action?.type === "stop_unless") stopUnless(walk, action.holds);
    else if (action?.type === "set") walk.setAndGoOn(action.values);
    else if (action?.type === "webhook") walk.rest("calling");
    else if (action) return action;
  }
  return undefined;
}

/** Passes over the steps whose `if` does not hold. */
function nextAction(walk: Walk): Action | undefined {
  for (; walk.step; walk.next()) {
    const { applies, action } = walk.step;
    if (!applies || walk.evaluate(applies)) return action;
    if (!walk.moving) return undefined;
  }
  walk.rest("done");
  return undefined;
}

function wait(walk: Walk, delayMs: number | undefined): void {
  if (delayMs === undefined) return;
  if (!(delayMs <= LONGEST_WAIT_MS)) {
    return walk.fail([{ code: "bad_value", message: "wait_until is not a date in the next ten years" }]);
  }
  walk.next();
  if (delayMs > 0) walk.rest("waiting", delayMs);
}

function stopUnless(walk: Walk, condition: Field<boolean>): void {
  const holds = walk.evaluate(condition);
  if (holds) walk.next();
  else if (holds === false) walk.rest("stopped");
}
