import { addressKey, isE164 } from "../../core/addresses.js";
import { findWebhookJourneys } from "../../store/campaigns/people.js";
import type { Queryable } from "../../store/database.js";
import type { Traces } from "../../store/people/traces.js";
import type { Dearly } from "../runtime/open.js";
import { loadJourneys, type Journey } from "./journey.js";
import { evaluate } from "./scope.js";

/** A run of the characters that email addresses and phone numbers are made of. */
const WORD = /[\p{L}\p{M}\p{N}_%+@-]+(?:[.'][\p{L}\p{M}\p{N}_%+@-]+)*/gu;

/** The ids of the incoming webhooks' journeys whose body is about this person. Such a journey has no person of its own. */
export async function webhookJourneysAbout(dearly: Dearly, db: Queryable, traces: Traces): Promise<number[]> {
  const journeys = await loadJourneys(dearly, db, await findWebhookJourneys(db, traces));
  const addresses = traces.addresses.filter((address) => address.includes("@") || isE164(address)).map(addressKey);
  return journeys
    .filter((journey) => mentions(journey.stored.trigger, addresses) || namesId(dearly, journey, traces.externalIds))
    .map(({ stored }) => stored.id);
}

function mentions(value: unknown, addresses: readonly string[]): boolean {
  if (typeof value === "object") return Object.values(value ?? {}).some((inner) => mentions(inner, addresses));
  const text = typeof value === "string" ? value : "";
  return [text, ...(text.match(WORD) ?? [])].some((word) => addresses.includes(addressKey(word)));
}

/** An id such as 42 may as well be an order's, so it counts only where a step would take it for a person's. */
function namesId({ project }: Dearly, { campaign, person, context }: Journey, ids: readonly string[]): boolean {
  return (campaign?.steps ?? []).some(({ action }) => {
    const id = "id" in action && action.id && evaluate(project, person, context, action.id).value;
    return id && ids.includes(id.trim());
  });
}
