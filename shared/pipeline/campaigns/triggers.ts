import { isDeepStrictEqual } from "node:util";
import { isAttributes } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import { insertTriggerRun, listRelated } from "../../store/campaigns/trigger-runs.js";
import type { Queryable } from "../../store/database.js";
import type { NewEvent } from "../../store/people/events.js";
import type { Dearly } from "../runtime/open.js";
import { activeCampaigns } from "./catalog.js";
import { enter, journeyInput } from "./enter.js";

// Each runs in the transaction that stores the change, so a change and its journeys are stored together or not at all.

interface Change {
  objectId: number;
  type: string;
  externalId: string;
  /** Null for what is new. */
  before: Attributes | null;
  /** Null for what was removed. */
  after: Attributes | null;
}

export async function onEvents(dearly: Dearly, transaction: Queryable, events: readonly NewEvent[]): Promise<void> {
  for (const campaign of await activeCampaigns(dearly, transaction)) {
    const { trigger } = campaign;
    if (trigger.type !== "event") continue;
    const matching = events.filter(({ name }) => name === trigger.name);
    const inputs = matching.map(({ personId, ...event }) => journeyInput({ personId, event }));
    await enter(dearly, transaction, { campaign }, inputs);
  }
}

export async function onObjectChange(dearly: Dearly, transaction: Queryable, change: Change): Promise<void> {
  // No one is related to a new object yet.
  if (change.before === null) return;
  for (const campaign of await activeCampaigns(dearly, transaction)) {
    const { trigger } = campaign;
    if (trigger.type !== "object" || trigger.objectType !== change.type || !touches(change, trigger.changed)) continue;
    const related = await listRelated(transaction, change.objectId);
    if (related.length === 0) return;

    const data = { previous: change.before, [change.type]: { id: change.externalId, ...change.after } };
    const id = await insertTriggerRun(transaction, { campaign: campaign.name, trigger: data });
    const inputs = related.map(({ personId, attributes }) =>
      journeyInput({ personId, trigger: { relationship: attributes } }),
    );
    await enter(dearly, transaction, { campaign, run: { id, trigger: data } }, inputs);
  }
}

export async function onRelationshipChange(
  dearly: Dearly,
  transaction: Queryable,
  change: Change & { personId: number; object: Attributes },
): Promise<void> {
  const { personId, type, before, after } = change;
  const happened = before === null ? "added" : after === null ? "removed" : "changed";
  const data = {
    previous: before ?? {},
    relationship: after ?? before,
    [type]: { id: change.externalId, ...change.object },
  };
  for (const campaign of await activeCampaigns(dearly, transaction)) {
    const { trigger } = campaign;
    if (trigger.type !== "relationship" || trigger.objectType !== type || trigger.on !== happened) continue;
    if (touches(change, trigger.changed))
      await enter(dearly, transaction, { campaign }, [journeyInput({ personId, trigger: data })]);
  }
}

/** With no path, any change counts. */
function touches({ before, after }: Change, path: string | undefined): boolean {
  if (path === undefined) return true;
  const valueIn = (attributes: unknown): unknown =>
    path.split(".").reduce((value, key) => (isAttributes(value) ? value[key] : undefined), attributes);
  return !isDeepStrictEqual(valueIn(before), valueIn(after));
}
