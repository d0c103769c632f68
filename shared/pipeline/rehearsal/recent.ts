import { findRecentDeliveries, type RecentDelivery, type RecentQuery } from "../../store/sends/recent-deliveries.js";
import { findSendRecords } from "../../store/sends/sends.js";
import { layOver, loadPeople, type Person, type ProfileNeeds } from "../people/profiles.js";
import type { SendContext, Snapshot } from "../render/context.js";
import type { Dearly } from "../runtime/open.js";

/** A real delivery, ready to be rendered again. */
export interface Replay {
  person: Person<RecentDelivery>;
  shared: SendContext;
}

const PAGE_SIZE = 1000;

/** The newest deliveries of a template, some hundreds at a time. */
export async function* readRecent(
  { db }: Dearly,
  { count, ...query }: Pick<RecentQuery, "template" | "channels" | "send"> & { count: number },
  needs: ProfileNeeds,
): AsyncGenerator<Replay[]> {
  let after: RecentDelivery | undefined;
  for (let left = count; left > 0; left -= PAGE_SIZE) {
    const deliveries = await findRecentDeliveries(db, { ...query, after, limit: Math.min(left, PAGE_SIZE) });
    if (deliveries.length === 0) return;
    const sends = await findSendRecords(db, [...new Set(deliveries.map(({ sendId }) => sendId))]);
    const contexts = new Map(sends.map(({ id, context }) => [id, context]));
    yield (await loadPeople(db, deliveries, needs)).map((person) => ({
      person: asItWas(person),
      shared: { ...contexts.get(person.source.sendId), ...person.source.context },
    }));
    after = deliveries.at(-1);
  }
}

/** The ledger keeps only the attributes that a render read. An edit may read others, which are taken as they are now. */
function asItWas(person: Person<RecentDelivery>): Person<RecentDelivery> {
  const { source, profile } = person;
  const read = (source.snapshot as Snapshot | null)?.profile;
  if (!read || !profile) return person;
  const attributes = { ...profile.attributes, ...read };
  return { source, profile: { ...profile, attributes }, customer: layOver(attributes, source.attributes) };
}
