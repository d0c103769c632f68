import { findRecords, type Records } from "../../store/ingest/export.js";
import { listEvents, type StoredEvent } from "../../store/people/events.js";
import { findPeople, type StoredPerson } from "../../store/people/people.js";
import { webhookJourneysAbout } from "../campaigns/mentions.js";
import { noSuchPerson, type PersonRef } from "../people/find.js";
import type { Dearly } from "../runtime/open.js";
import { findPersonEverNamed, tracesOf } from "./traces.js";

export interface PersonExport {
  /** Their own, and then any that shares their email. Someone who was only ever in audience files has none. */
  profiles: StoredPerson[];
  events: StoredEvent[];
  records: Records;
}

/** All that erasing this person would remove. */
export async function exportPerson(dearly: Dearly, ref: PersonRef): Promise<PersonExport> {
  const { db } = dearly;
  const person = await findPersonEverNamed(db, ref);
  const sharing = person?.email ? await findPeople(db, { emails: [person.email] }) : [];
  const profiles = person ? [person, ...sharing.filter(({ id }) => id !== person.id)] : [];
  const traces = await tracesOf(db, ref, profiles);
  const records = await findRecords(db, traces, await webhookJourneysAbout(dearly, db, traces));
  if (!person && Object.values(records).every((rows) => rows.length === 0)) throw noSuchPerson(ref);
  const events = await Promise.all(profiles.map(({ id }) => listEvents(db, id)));
  return { profiles, events: events.flat(), records };
}
