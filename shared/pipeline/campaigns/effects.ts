import { recipientKey } from "../../audience/recipient-key.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import { groupBy } from "../../core/lists.js";
import type { Problem } from "../../core/problems.js";
import type { Channel } from "../../core/vocabulary.js";
import {
  type DeliveryFate,
  findDeliveryFates,
  findDigestMembers,
  listSendDeliveries,
  lockDigestMembers,
} from "../../store/campaigns/steps.js";
import { isTransientError, type Queryable, onlyRow } from "../../store/database.js";
import { lockPeople } from "../../store/people/people.js";
import { addressOf } from "../people/address.js";
import type { Signal } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { draftSend } from "../sends/draft.js";
import { enqueue, type FrozenDraft, PendingSend } from "../sends/enqueue.js";
import { type Journey, loadJourneys } from "./journey.js";
import { hearEvents } from "./listening.js";
import { loadJourneyPeople } from "./scope.js";
import { digestKeyOf, LARGEST_DIGEST } from "./steps/digest.js";
import type { Effects, Enqueued, StepMessage } from "./steps/kind.js";

/** Digests that close together are gathered until they hold this many journeys, and the rest a moment later. */
const GATHERED_AT_ONCE = 5000;

/** Stores what a step has learned about people, with one outcome for each signal. Ingest lies above campaigns. */
export type Ingest = (
  transaction: Queryable,
  signals: readonly Signal[],
) => Promise<({ status: "recorded" | "ignored" } | { status: "refused"; error: DearlyError })[]>;

/** What steps do for real, in one transaction. */
export class StoredEffects implements Effects {
  constructor(
    private readonly dearly: Dearly,
    private readonly ingest: Ingest,
    private readonly transaction: Queryable,
    /** All that the transaction will save. */
    private readonly inHand: Journey[],
  ) {}

  /** Journeys at one step share a send, and each one's event and attributes go on its own delivery. */
  async send({ template, channels, follow }: StepMessage, journeys: readonly Journey[]): Promise<Enqueued[]> {
    const { dearly, transaction } = this;
    const enqueued = await attempt(transaction, journeys, async () => {
      const draft = await draftSend(dearly, { template, channels, audience: { personIds: [] } }, transaction);
      const frozen = { ...draft, version: await draft.template.freeze(transaction) };
      const sends = inSends(journeys).map((group) => ({ group, pending: sendOf(dearly, frozen, group) }));
      await enqueue(
        dearly,
        transaction,
        sends.map(({ pending }) => pending),
      );
      return follow
        ? withDeliveries(transaction, onlyRow(draft.channels), sends)
        : journeys.map((journey) => ({ journey }));
    });
    return enqueued ?? [];
  }

  findFates(deliveries: readonly number[]): Promise<Map<number, DeliveryFate>> {
    return findDeliveryFates(this.transaction, deliveries);
  }

  async holdPeople(journeys: readonly Journey[]): Promise<void> {
    await lockPeople(this.transaction, { ids: journeys.flatMap(({ person }) => person.profile?.id ?? []) });
    await this.#reloadPeople(journeys);
  }

  async changePeople(changes: readonly { journey: Journey; signal: Signal }[]): Promise<Journey[]> {
    const journeys = changes.map(({ journey }) => journey);
    const outcomes = await this.ingest(
      this.transaction,
      changes.map(({ signal }) => signal),
    );
    // Later steps must see the change.
    await this.#reloadPeople(journeys);
    for (const [index, outcome] of outcomes.entries())
      if (outcome.status === "refused") journeys[index]?.fail(problemsOf(outcome.error));
    return journeys.filter(({ moving }) => moving);
  }

  async #reloadPeople(journeys: readonly Journey[]): Promise<void> {
    const people = await loadJourneyPeople(
      this.transaction,
      journeys.map(({ stored }) => stored),
    );
    journeys.forEach(({ person }, index) => Object.assign(person, people[index]));
  }

  async gather(closing: readonly Journey[]): Promise<(Journey[] | undefined)[]> {
    const { dearly, transaction, inHand } = this;
    const keys = closing.map(({ stored, progress }) => ({ digest: progress.digest ?? "", personId: stored.personId }));
    const held = new Set(inHand.map(({ stored }) => stored.id));
    let room = GATHERED_AT_ONCE;
    const elsewhere = (await findDigestMembers(transaction, keys, LARGEST_DIGEST)).map((ids) => {
      const others = ids.filter((id) => !held.has(id));
      room -= others.length;
      return room < 0 ? undefined : others;
    });
    const wanted = elsewhere.flatMap((ids) => ids ?? []);
    const loaded =
      wanted.length > 0 ? await loadJourneys(dearly, transaction, await lockDigestMembers(transaction, wanted)) : [];
    await hearEvents(dearly, transaction, loaded);

    const locked = new Set(loaded.map(({ stored }) => stored.id));
    const waiting = groupBy(
      [...inHand, ...loaded].filter(({ progress }) => progress.state === "waiting"),
      digestKeyOf,
    );
    return closing.map((journey, index) => {
      if (!elsewhere[index]?.every((id) => locked.has(id))) return undefined;
      const all = waiting.get(digestKeyOf(journey)) ?? [];
      const members = all.sort((a, b) => a.stored.id - b.stored.id).slice(0, LARGEST_DIGEST);
      inHand.push(...members.filter(({ stored }) => !held.has(stored.id)));
      return members;
    });
  }
}

/** A delivery does not name its journey, but those to one person and address are stored in their journeys' order. */
async function withDeliveries(
  transaction: Queryable,
  channel: Channel,
  sends: readonly { group: Journey[]; pending: PendingSend }[],
): Promise<Enqueued[]> {
  const stored = await listSendDeliveries(
    transaction,
    sends.map(({ pending }) => pending.record.id),
  );
  const deliveries = groupBy(stored, ({ sendId, personId, address }) => `${sendId} ${personId ?? `to ${address}`}`);
  return sends.flatMap(({ group, pending }) =>
    group.map((journey) => {
      const { profile, customer } = journey.person;
      const key = `${pending.record.id} ${profile?.id ?? `to ${addressOf(channel, customer)}`}`;
      return { journey, delivery: deliveries.get(key)?.shift()?.id };
    }),
  );
}

/**
 * A trigger run's data is its send's, so each run has its own. A merge takes two deliveries of a send for duplicates if
 * they have one person and event, so a person's second such journey goes in a second send.
 */
function inSends(journeys: readonly Journey[]): Journey[][] {
  const repeats = new Map<string, number>();
  const groups = groupBy(journeys, ({ stored, person }) => {
    const key = `${person.profile?.id ?? recipientKey(person.customer)} ${stored.runId} ${stored.event?.id}`;
    repeats.set(key, (repeats.get(key) ?? 0) + 1);
    return `${stored.runId} ${repeats.get(key)}`;
  });
  return [...groups.values()];
}

function sendOf(dearly: Dearly, draft: FrozenDraft, journeys: readonly Journey[]): PendingSend {
  const { context, progress } = onlyRow(journeys);
  const shared = { trigger: context.trigger, campaign: context.campaign };
  const audience = { personIds: journeys.map(({ stored }) => stored.personId ?? 0) };
  const request = { ...draft.request, ...shared, audience };
  const pending = new PendingSend(dearly, { ...draft, request, shared, step: progress.step });
  for (const {
    person,
    context: { event, journey },
  } of journeys)
    pending.add(person, (event ?? journey) && { event, journey });
  return pending;
}

/** A send that goes wrong, as for want of its template, is undone and tried later, and holds up no other step. */
async function attempt<Result>(
  transaction: Queryable,
  journeys: readonly Journey[],
  step: () => Promise<Result>,
): Promise<Result | undefined> {
  await transaction.rows("SAVEPOINT step");
  const result = await step().catch(async (error: unknown) => {
    if (!(error instanceof DearlyError) && isTransientError(error)) throw error;
    await transaction.rows("ROLLBACK TO step");
    for (const journey of journeys) journey.tryLater(problemsOf(error));
    return undefined;
  });
  await transaction.rows("RELEASE step");
  return result;
}

export function problemsOf(error: unknown): readonly Problem[] {
  if (!(error instanceof DearlyError)) return [{ code: "internal_error", message: messageOf(error) }];
  return error.problems.length > 0 ? error.problems : [{ code: error.code, message: error.message }];
}
