import type { Audience } from "../../../audience/types.js";
import { groupBy } from "../../../core/lists.js";
import { findPastEvents, findPeopleWithEvent } from "../../../store/people/past-events.js";
import type { Trigger } from "../../campaigns/types.js";
import { type AudienceRef, readPeople, type RejectedRows } from "../../people/audience.js";
import { loadPeople, type Person } from "../../people/profiles.js";
import type { Dearly } from "../../runtime/open.js";
import type { Events, GivenEvents } from "./events.js";
import { audienceOfTrigger } from "./starts.js";

const PAGE_SIZE = 1000;
const NEEDS = { withDevices: true, withObjects: true };

/** A person, and those of their events that the campaign can notice. */
export interface History {
  person: Person;
  events: Events;
}

export interface Sources {
  trigger: Trigger;
  names: string[];
  /** The events that were given, or the time from which the stored ones count. */
  events: GivenEvents | Date;
  people: Audience | undefined;
  rejectedRows: RejectedRows;
}

/** Yields each person whom the campaign may take once, a page at a time. */
export async function* readHistories(dearly: Dearly, sources: Sources): AsyncGenerator<History[]> {
  const { trigger, people, events } = sources;
  if (trigger.type !== "event") return yield* ofAudience(dearly, sources, people ?? audienceOfTrigger(trigger));

  const listed = new Set<number | undefined>();
  for await (const page of people ? ofAudience(dearly, sources, people) : []) {
    const active = page.filter((history) => history.events.length > 0);
    for (const { person } of active) listed.add(person.profile?.id);
    yield active;
  }
  if (!(events instanceof Date)) return yield* ofGivenEvents(dearly, events);
  const personIds = (await findPeopleWithEvent(dearly.db, trigger.name, events)).filter((id) => !listed.has(id));
  yield* ofAudience(dearly, sources, { personIds });
}

async function* ofAudience(dearly: Dearly, sources: Sources, audience: AudienceRef): AsyncGenerator<History[]> {
  const { names, events, rejectedRows } = sources;
  for await (const people of readPeople(dearly, audience, NEEDS, rejectedRows)) {
    if (events instanceof Date) {
      const personIds = people.flatMap(({ profile }) => profile?.id ?? []);
      const found = names.length > 0 ? await findPastEvents(dearly.db, { personIds, names, since: events }) : [];
      const byPerson = groupBy<(typeof found)[number], unknown>(found, ({ personId }) => personId);
      yield people.map((person) => ({ person, events: byPerson.get(person.profile?.id) ?? [] }));
    } else yield people.map((person) => ({ person, events: events.take(person.customer) }));
  }
}

async function* ofGivenEvents({ db }: Dearly, events: GivenEvents): AsyncGenerator<History[]> {
  for (const page of events.untaken(PAGE_SIZE)) {
    const named = page.map((attributes) => ({ line: null, personId: null, attributes, trigger: null }));
    yield (await loadPeople(db, named, NEEDS)).map(({ source, profile }) => {
      // An event's identifiers find a person, and change nothing that is stored.
      const customer = { ...source.attributes, ...profile?.attributes };
      const theirs = events.take(customer, source.attributes);
      return { person: { source: { ...source, attributes: null }, profile, customer }, events: theirs };
    });
  }
}
