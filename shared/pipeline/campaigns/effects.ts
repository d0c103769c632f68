import { recipientKey } from "../../audience/recipient-key.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import { groupBy } from "../../core/lists.js";
import type { Problem } from "../../core/problems.js";
import { isTransientError, type Queryable, onlyRow } from "../../store/database.js";
import type { Signal } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { draftSend } from "../sends/draft.js";
import { enqueue, type FrozenDraft, PendingSend } from "../sends/enqueue.js";
import type { Journey } from "./journey.js";
import { loadJourneyPeople } from "./scope.js";
import type { PersonAction, SendAction } from "./types.js";

/** Journeys at one step share a send, and each one's event and attributes go on its own delivery. */
export async function sendTo(
  dearly: Dearly,
  transaction: Queryable,
  { template, channels }: SendAction,
  journeys: readonly Journey[],
): Promise<void> {
  await attempt(transaction, journeys, async () => {
    const draft = await draftSend(dearly, { template, channels, audience: { personIds: [] } }, transaction);
    const frozen = { ...draft, version: await draft.template.freeze(transaction), fingerprint: null };
    await enqueue(
      dearly,
      transaction,
      inSends(journeys).map((group) => sendOf(dearly, frozen, group)),
    );
    for (const journey of journeys) journey.next();
  });
}

/** A trigger run's data is its send's. Merging two people cancels like deliveries of a send, so no send starts with any. */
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

/** Stores what a step has learned about people, with one outcome for each signal. Ingest lies above campaigns. */
export type Ingest = (
  transaction: Queryable,
  signals: readonly Signal[],
) => Promise<({ status: "recorded" | "ignored" } | { status: "refused"; error: DearlyError })[]>;

export async function changePeople(
  ingest: Ingest,
  transaction: Queryable,
  action: PersonAction,
  journeys: readonly Journey[],
): Promise<void> {
  const changes = journeys.flatMap((journey) => {
    const signal = signalOf(journey, action);
    return signal ? { journey, signal } : [];
  });
  const changing = changes.map(({ journey }) => journey);
  await attempt(transaction, changing, async () => {
    const outcomes = await ingest(
      transaction,
      changes.map(({ signal }) => signal),
    );
    // Later steps must see the change.
    const people = await loadJourneyPeople(
      transaction,
      changing.map(({ stored }) => stored),
    );
    changing.forEach((journey, index) => {
      const outcome = outcomes[index];
      Object.assign(journey.person, people[index]);
      if (outcome?.status === "refused") journey.fail(problemsOf(outcome.error));
      else journey.next();
    });
  });
}

function signalOf(journey: Journey, { id, email, event, values }: PersonAction): Signal | undefined {
  const own = journey.person.customer as { id?: string; email?: string };
  return journey.evaluate((scope): Signal => {
    const person =
      (id ?? email) ? { id: id?.(scope), email: email?.(scope) } : own.id ? { id: own.id } : { email: own.email };
    return event
      ? { person, event: { name: event(scope), data: values(scope) } }
      : { person, attributes: values(scope) };
  });
}

/** A step that goes wrong is undone and tried later, and holds up no other journey in the transaction. */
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

function problemsOf(error: unknown): readonly Problem[] {
  if (!(error instanceof DearlyError)) return [{ code: "internal_error", message: messageOf(error) }];
  return error.problems.length > 0 ? error.problems : [{ code: error.code, message: error.message }];
}
