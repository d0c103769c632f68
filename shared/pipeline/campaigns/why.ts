import { findLastJourney, findSendsTo, type LastJourney } from "../../store/campaigns/reasons.js";
import type { StoredPerson } from "../../store/people/people.js";
import { dearlyIdOf, type PersonRef, requirePerson } from "../people/find.js";
import { zoneOf } from "../people/local-time.js";
import { explainFilter, type TestResult } from "../people/segments/explain.js";
import type { Dearly } from "../runtime/open.js";
import { listDeliveries } from "../sends/deliveries.js";
import { filterOfSend } from "../sends/keep-filter.js";
import { getSend } from "../sends/sends.js";
import type { Delivery } from "../sends/types.js";
import { findStanding } from "./catalog.js";
import { filterOfTrigger } from "./trigger-filters.js";
import { summarizeTrigger } from "./trigger-summary.js";
import type { Campaign } from "./types.js";
import { occasionsOf } from "./watches/dates.js";

// Why a person did or did not get a send, or the messages of a campaign.

export interface Why {
  code: "included" | "filtered_out" | "too_late" | "not_in_audience" | "not_triggered" | "inactive";
  message: string;
  /** Theirs, each with its own status and reason. */
  deliveries: Delivery[];
  /** The filter's tests, tried on their data as it is now. */
  tests: TestResult[];
}

const SENDS_SHOWN = 5;

const reason = (code: Why["code"], message: string, more: Partial<Why> = {}): Why => ({
  code,
  message,
  deliveries: [],
  tests: [],
  ...more,
});

export async function explainSend(dearly: Dearly, sendId: string, ref: PersonRef): Promise<Why> {
  const person = await requirePerson(dearly.db, ref);
  const send = await getSend(dearly, sendId);
  const deliveries = await deliveriesTo(dearly, person, send.id);
  if (deliveries.length > 0) return reason("included", "They were in its audience.", { deliveries });

  const filter = await filterOfSend(dearly.db, send.id);
  if (!filter) return reason("not_in_audience", `They were not in its audience: ${send.audience}.`);
  if (person.createdAt > send.createdAt) return reason("too_late", "They were added after its audience was chosen.");
  const { matches, tests } = await explainFilter(dearly, filter, dearlyIdOf(person.id));
  return matches
    ? reason("too_late", "They match its filter now, but did not when its audience was chosen.", { tests })
    : reason("filtered_out", "Its filter left them out.", { tests });
}

/** A file may have named them before they had a profile. */
async function deliveriesTo(dearly: Dearly, { id, email }: StoredPerson, send: string): Promise<Delivery[]> {
  const { items } = await listDeliveries(dearly, { send, personId: id });
  if (items.length > 0 || email === null) return items;
  return (await listDeliveries(dearly, { send, to: email })).items.filter(({ to }) => to?.length === email.length);
}

export async function explainCampaign(dearly: Dearly, campaignRef: string, ref: PersonRef): Promise<Why> {
  const person = await requirePerson(dearly.db, ref);
  const { name, campaign } = await findStanding(dearly, campaignRef);
  const deliveries: Delivery[] = [];
  for (const send of await findSendsTo(dearly.db, name, person.id, SENDS_SHOWN)) {
    deliveries.push(...(await deliveriesTo(dearly, person, send)));
  }
  const journey = await findLastJourney(dearly.db, name, person.id);
  if (journey ?? deliveries.length > 0) return reason("included", journeyInWords(journey), { deliveries });
  if (!campaign) return reason("inactive", "The campaign does not run, since its file has mistakes.");
  return campaign.active ? untriggered(dearly, campaign, person) : reason("inactive", "The campaign is switched off.");
}

function journeyInWords(journey: LastJourney | undefined): string {
  switch (journey?.state) {
    case "waiting":
    case "calling":
      return "Their journey is still under way.";
    case "stopped":
      return "Their journey was stopped early, by a condition or an exit.";
    case "failed":
      return `Their journey failed: ${journey.problems?.[0]?.message ?? "no cause was kept"}.`;
    case "cancelled":
      return "Their journey was cancelled.";
    default:
      return "Their journey has ended.";
  }
}

async function untriggered(dearly: Dearly, { trigger, admits }: Campaign, person: StoredPerson): Promise<Why> {
  const orCondition = admits ? " Or the campaign's condition did not hold." : "";
  if (trigger.type === "date") {
    const { zone } = zoneOf(dearly.project, person.attributes);
    const [next] = occasionsOf(trigger, person.attributes, zone, Date.now());
    if (!next) return reason("not_triggered", `They have no ${trigger.attribute} that is a date and still to come.`);
    return reason("not_triggered", `Their next ${trigger.attribute} is on ${String(next.data.date)}.${orCondition}`);
  }
  const filter = trigger.type === "event" ? { event: { name: trigger.name } } : filterOfTrigger(trigger);
  if (!filter)
    return reason("not_triggered", `${summarizeTrigger(trigger)} starts it, and none was for them.${orCondition}`);

  const { matches, tests } = await explainFilter(dearly, filter, dearlyIdOf(person.id));
  const say = (code: Why["code"], message: string): Why => reason(code, message, { tests });
  if (trigger.type === "event") {
    if (!matches) return say("not_triggered", `They have no ${trigger.name} event.`);
    return say("not_triggered", `Their event came before the campaign began, or over 72 hours late.${orCondition}`);
  }
  if (trigger.type === "segment" && trigger.on === "left") {
    return say("not_triggered", `They have not left ${trigger.segment} since the campaign began.${orCondition}`);
  }
  if (!matches)
    return say("filtered_out", `They are not in ${trigger.type === "segment" ? trigger.segment : "its audience"}.`);
  return trigger.type === "segment"
    ? say("not_triggered", `They were already in ${trigger.segment} when the campaign began.${orCondition}`)
    : say("too_late", `It has not run since they joined its audience.${orCondition}`);
}
