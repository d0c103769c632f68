import { groupBy } from "../../core/lists.js";
import { creditConversions } from "../../store/campaigns/conversions.js";
import { findHeardEvents, hasWakes, markConverted, takeWakes } from "../../store/campaigns/listening.js";
import type { Queryable } from "../../store/database.js";
import type { Dearly } from "../runtime/open.js";
import { catalogOf } from "./catalog.js";
import type { Journey } from "./journey.js";

const WAKES_AT_ONCE = 2000;

/** Gives journeys the events that they listen for. It costs nothing where none listens. */
export async function hearEvents(dearly: Dearly, transaction: Queryable, journeys: readonly Journey[]): Promise<void> {
  const listening = journeys.filter(({ campaign }) => campaign?.listens.length);
  if (listening.length === 0) return;
  const events = await findHeardEvents(
    transaction,
    // Someone whom a broadcast took as a stranger may have a profile by now.
    listening.map(({ stored, person }) => ({ id: stored.id, personId: person.profile?.id })),
  );
  const heard = groupBy(events, ({ journey }) => journey);
  for (const journey of listening) journey.heard = heard.get(journey.stored.id) ?? [];
  // An event that came with the trigger woke no one.
  const converting = listening.filter(({ campaign, heard }) =>
    heard.some(({ name }) => name === campaign?.goal?.event),
  );
  await creditGoals(
    dearly,
    transaction,
    converting.map(({ stored }) => stored),
  );
}

/** Makes the journeys due for which something has happened, and notes the goals that were met. */
export async function wakeListeners(dearly: Dearly, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && (await hasWakes(dearly.db))) {
    const count = await dearly.db.transaction(async (transaction) => {
      const woken = await takeWakes(transaction, WAKES_AT_ONCE);
      await creditGoals(dearly, transaction, woken);
      return woken.length;
    });
    if (count === 0) return;
    dearly.queue.wakeJourneys();
  }
}

async function creditGoals(
  dearly: Dearly,
  db: Queryable,
  journeys: readonly { id: number; versionId: number }[],
): Promise<void> {
  const withGoals: number[] = [];
  for (const [versionId, group] of groupBy(journeys, (journey) => journey.versionId)) {
    const goal = (await catalogOf(dearly).version(db, versionId)).campaign?.goal;
    if (!goal) continue;
    const ids = group.map(({ id }) => id);
    await markConverted(db, ids, goal);
    withGoals.push(...ids);
  }
  // All at once, since an event that meets several campaigns' goals is credited to one message.
  if (withGoals.length > 0) await creditConversions(db, withGoals, dearly.project.statusWebhook?.events);
}
