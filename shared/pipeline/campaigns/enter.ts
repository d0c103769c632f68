import { recipientKey } from "../../audience/recipient-key.js";
import { digestOf } from "../../core/digest.js";
import { inChunks } from "../../core/lists.js";
import type { Attributes } from "../../core/vocabulary.js";
import {
  findOnceKeys,
  type JourneyInput,
  insertJourneys,
  type NewJourney,
  personOnceKey,
} from "../../store/campaigns/journeys.js";
import { saveCampaignVersion } from "../../store/campaigns/versions.js";
import type { Queryable } from "../../store/database.js";
import type { Person } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";
import { campaignKeys, evaluate, loadJourneyPeople } from "./scope.js";
import type { Campaign } from "./types.js";

const ENTERED_AT_ONCE = 1000;

export interface Entry {
  campaign: Campaign;
  run?: { id: number; trigger?: Attributes };
}

export function journeyInput(facts: Partial<JourneyInput>): JourneyInput {
  return { personId: null, row: null, trigger: null, event: null, ...facts };
}

/** Starts a journey for each input that the campaign admits, in the trigger's own transaction. Returns how many. */
export async function enter(
  dearly: Dearly,
  transaction: Queryable,
  entry: Entry,
  inputs: readonly JourneyInput[],
): Promise<number> {
  let started = 0;
  for (const chunk of inChunks(inputs, ENTERED_AT_ONCE)) {
    const journeys = await admitted(dearly, transaction, entry, chunk);
    if (journeys.length === 0) continue;
    const versionId = await saveCampaignVersion(transaction, entry.campaign);
    const { name, listens, goal } = entry.campaign;
    const shared = { campaign: name, versionId, runId: entry.run?.id, listens, goalMs: goal?.withinMs };
    started += await insertJourneys(transaction, shared, journeys);
  }
  if (started > 0) transaction.afterCommit?.(() => dearly.queue.wakeJourneys());
  return started;
}

async function admitted(
  dearly: Dearly,
  db: Queryable,
  { campaign, run }: Entry,
  inputs: readonly JourneyInput[],
): Promise<NewJourney[]> {
  const { admits, once } = campaign;
  const journeyOf = (who: JourneyInput): NewJourney => ({
    onceKey: once ? onceKeyOf(who) : null,
    problems: null,
    ...who,
  });
  if (!admits) return inputs.map(journeyOf);

  const shared = { trigger: run?.trigger, campaign: campaignKeys(campaign) };
  return (await loadJourneyPeople(db, inputs)).flatMap((person) => {
    const { value: holds, problems } = evaluate(dearly.project, person, shared, admits);
    const journey = journeyOf(person.source.input);
    // A condition that cannot be worked out is no "no": the journey is kept, to be seen and retried.
    if (problems.length > 0) return { ...journey, problems };
    return holds ? journey : [];
  });
}

function onceKeyOf({ personId, row }: JourneyInput): string | null {
  if (personId !== null) return personOnceKey(personId);
  return row && strangerKeyOf(row);
}

/** A digest, since the key outlives the row. */
function strangerKeyOf(row: Attributes): string {
  return digestOf(recipientKey(row) ?? null);
}

/** For a campaign that takes each person once, leaves out those whom it took by id or email before they had a profile. */
export async function withoutTakenStrangers(
  db: Queryable,
  { name, once }: Campaign,
  people: readonly Person[],
): Promise<readonly Person[]> {
  if (!once) return people;
  const keys = people.map(({ customer: { id, email } }) =>
    [{ id }, { email }].filter((row) => recipientKey(row) !== undefined).map(strangerKeyOf),
  );
  const taken = await findOnceKeys(db, name, keys.flat());
  return people.filter((_, index) => !keys[index]?.some((key) => taken.has(key)));
}
