import type { OptOut } from "../../audience/consent/note.js";
import { optOutsOf } from "../../audience/consent/opt-outs.js";
import { DearlyError } from "../../core/errors.js";
import { CHANNELS } from "../../core/vocabulary.js";
import { findRefusals } from "../../store/consent/refusals.js";
import type { Queryable } from "../../store/database.js";
import { listPeople, type StoredPerson } from "../../store/people/people.js";
import { addressOf } from "../people/address.js";
import type { Dearly } from "../runtime/open.js";
import { type PersonOptOut, storeOptOuts, suppressionFor } from "./stored-opt-outs.js";

/** An attribute that opts people out who can still be sent marketing. */
export interface UnappliedConsent {
  key: string;
  people: number;
}

const PAGE_SIZE = 2000;
const EVERYONE = { sql: "true", values: [] };

/** Finds opt-outs that profiles hold as plain attributes, with no unsubscribe or suppression behind them. */
export async function findUnappliedConsent({ db }: Dearly): Promise<UnappliedConsent[]> {
  const counts = new Map<string, number>();
  for await (const optOuts of unappliedOptOuts(db)) count(counts, optOuts);
  return largestFirst(counts);
}

/** Stores those of these keys as an import does. */
export async function applyConsent({ db }: Dearly, keys: readonly string[]): Promise<UnappliedConsent[]> {
  const counts = new Map(keys.map((key) => [key, 0]));
  const others = new Set<string>();
  for await (const found of unappliedOptOuts(db)) {
    const optOuts = found.filter(({ key }) => counts.has(key));
    await db.transaction((transaction) => storeOptOuts(transaction, optOuts));
    count(counts, optOuts);
    for (const { key } of found) others.add(key);
  }
  // A mistyped key must not look like a job done.
  if (others.size > 0 && !keys.some((key) => others.has(key))) {
    const message = `No one's opt-out is left to apply under ${keys.join(" or ")}. These have some: ${[...others].join(", ")}.`;
    throw new DearlyError("invalid_input", message);
  }
  return largestFirst(counts);
}

async function* unappliedOptOuts(db: Queryable): AsyncGenerator<PersonOptOut[]> {
  let people: StoredPerson[] = [];
  do {
    people = await listPeople(db, EVERYONE, { before: people.at(-1)?.id, limit: PAGE_SIZE });
    const optOuts = people.flatMap(({ id, attributes }) =>
      optOutsOf(attributes).map((optOut) => ({ ...optOut, personId: id, attributes, isImported: true })),
    );
    if (optOuts.length > 0) yield await withoutStored(db, optOuts);
  } while (people.length === PAGE_SIZE);
}

/** Asks what a marketing message would meet on each channel that an opt-out is about. */
async function withoutStored(db: Queryable, optOuts: readonly PersonOptOut[]): Promise<PersonOptOut[]> {
  const checks = optOuts.flatMap((optOut) => {
    const needsSuppression = suppressionFor(optOut) !== undefined;
    if (optOut.cause === "hard_bounce" && !needsSuppression) return [];
    return channelsOf(optOut).map((channel) => ({
      optOut,
      channel,
      address: addressOf(channel, optOut.attributes),
      personId: optOut.personId ?? null,
      topic: null,
      obeysUnsubscribes: !needsSuppression,
      isMarketing: false,
    }));
  });
  const refusals = await findRefusals(db, checks, []);
  return [...new Set(checks.filter((_, place) => !refusals.has(place)).map(({ optOut }) => optOut))];
}

function channelsOf({ channel }: OptOut): readonly (typeof CHANNELS)[number][] {
  return channel ? [channel] : CHANNELS;
}

function count(counts: Map<string, number>, optOuts: readonly PersonOptOut[]): void {
  const once = new Map(optOuts.map(({ personId, key }) => [`${personId} ${key}`, key]));
  for (const key of once.values()) counts.set(key, (counts.get(key) ?? 0) + 1);
}

function largestFirst(counts: Map<string, number>): UnappliedConsent[] {
  return [...counts].map(([key, people]) => ({ key, people })).sort((a, b) => b.people - a.people);
}
