import { channelsOf } from "../../channels/settings.js";
import type { Project } from "../../config/project.js";
import type { Channel } from "../../core/vocabulary.js";
import {
  addUnsubscribe,
  EVERY,
  holdSubscriber,
  listUnsubscribes,
  type Scope,
  removeUnsubscribes,
  type Subscriber,
} from "../../store/consent/unsubscribes.js";
import type { Queryable } from "../../store/database.js";
import type { Dearly } from "../runtime/open.js";
import { retryOnRace } from "../runtime/races.js";
import type { LinkSubject } from "./links.js";

/** One thing that the holder of a link can turn on or off: a topic on a channel, or with `EVERY` the whole channel. */
export interface Preference {
  channel: Channel;
  topic: string;
  subscribed: boolean;
}

/** The channels on which a message interrupts someone, and so those that they may want to leave. */
const PERSONAL_CHANNELS = ["email", "sms", "push"] as const;

function subscriberOf({ personId, address }: LinkSubject): Subscriber {
  return { personId, addresses: [address] };
}

/** The choice reaches the person also when they are merged or change their address at that moment. */
export function unsubscribe({ db }: Dearly, who: Subscriber, choice: Scope & { source: string }): Promise<void> {
  return retryOnRace(db, async (transaction) => {
    await holdSubscriber(transaction, who);
    await addUnsubscribe(transaction, who, choice);
  });
}

/** Leaves the link's topic on its channel, or the whole channel when the message had no topic. */
export function unsubscribeByLink(dearly: Dearly, subject: LinkSubject, source: string): Promise<void> {
  return unsubscribe(dearly, subscriberOf(subject), { channel: subject.channel, topic: subject.topic, source });
}

export function unsubscribeFromAll(dearly: Dearly, subject: LinkSubject): Promise<void> {
  return unsubscribe(dearly, subscriberOf(subject), { source: "preferences" });
}

export async function findPreferences(project: Project, db: Queryable, subject: LinkSubject): Promise<Preference[]> {
  const unsubscribes = await listUnsubscribes(db, subscriberOf(subject));
  const topics = new Set([EVERY, ...Object.keys(project.topics), subject.topic ?? EVERY]);
  return channelsOffered(project, subject).flatMap((channel) => {
    const left = unsubscribes.filter((one) => one.channel === channel || one.channel === EVERY).map((one) => one.topic);
    return [...topics].map((topic) => ({ channel, topic, subscribed: !left.includes(topic) }));
  });
}

/** `wanted` gives undefined for a preference that the person was not shown, which stays as it is. Says whether they left any. */
export function savePreferences(
  { project, db }: Dearly,
  subject: LinkSubject,
  wanted: (preference: Preference) => boolean | undefined,
): Promise<boolean> {
  const who = subscriberOf(subject);
  return retryOnRace(db, async (transaction) => {
    await holdSubscriber(transaction, who);
    let hasLeft = false;
    for (const preference of await findPreferences(project, transaction, subject)) {
      const { channel, topic, subscribed } = preference;
      const choice = wanted(preference);
      hasLeft ||= choice === false && subscribed;
      if (choice === false) await addUnsubscribe(transaction, who, { channel, topic, source: "preferences" });
      else if (choice && !subscribed) await removeUnsubscribes(transaction, who, { channel, topic });
    }
    return hasLeft;
  });
}

/** Someone with no profile is known only by the address in the link, so only its channel can be changed. */
function channelsOffered(project: Project, { channel, personId }: LinkSubject): Channel[] {
  const served = Object.values(project.providers).flatMap((provider) =>
    channelsOf(provider, project.plugins.providers),
  );
  const others = personId === undefined ? [] : PERSONAL_CHANNELS.filter((other) => served.includes(other));
  return [...new Set([channel, ...others])];
}
