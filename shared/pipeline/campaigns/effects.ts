import { recipientKey } from "../../audience/recipient-key.js";
import type { Recipient } from "../../audience/types.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import { groupBy } from "../../core/lists.js";
import type { Problem } from "../../core/problems.js";
import { isTransientError, type Queryable } from "../../store/database.js";
import { labelOf, type AudienceRef } from "../people/audience.js";
import type { Signal } from "../people/signals.js";
import { resolveTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { send } from "../sends/send.js";
import type { Journey } from "./journey.js";
import { loadJourneyPeople } from "./scope.js";
import type { PersonAction, SendAction } from "./types.js";

/** Journeys with the same data share one send. */
export async function sendTo(
  dearly: Dearly,
  transaction: Queryable,
  action: SendAction,
  journeys: readonly Journey[],
): Promise<void> {
  // Once for all, since reading a template's folder costs far more than storing a send.
  const frozen = await attempt(transaction, journeys, async () =>
    (await resolveTemplate(dearly, action.template, transaction)).freeze(transaction),
  );
  if (!frozen) return;
  const content = { template: { name: frozen.name, version: frozen.version }, channels: action.channels };

  const repeats = new Map<string, number>();
  const groups = groupBy(journeys, ({ stored, progress, person }) => {
    const data = JSON.stringify([stored.runId, stored.event, progress.attributes]);
    // A send reaches a person once, so a second journey of theirs needs a second send.
    const key = `${person.profile?.id ?? recipientKey(person.customer)} ${data}`;
    repeats.set(key, (repeats.get(key) ?? 0) + 1);
    return `${repeats.get(key)} ${data}`;
  });
  for (const group of groups.values()) {
    await attempt(transaction, group, async () => {
      await send(dearly, { ...group[0]?.context, ...content, audience: audienceOf(group) }, { transaction });
      for (const journey of group) journey.next();
    });
  }
}

function audienceOf(journeys: readonly Journey[]): AudienceRef {
  const personIds = journeys.map(({ stored }) => stored.personId ?? 0);
  if (journeys.every(({ stored }) => !stored.row && !stored.trigger)) return { personIds };

  const recipients = journeys.map(({ stored, person: { profile } }, index): Recipient => {
    // The identifier as it is now, so that the row still finds a person who has since been merged.
    const identifier =
      profile && (profile.externalId ? { id: profile.externalId } : { email: profile.attributes.email });
    const attributes = { ...stored.row, ...identifier };
    return { kind: "recipient", line: index + 1, attributes, trigger: stored.trigger ?? undefined };
  });
  return {
    label: labelOf({ personIds }),
    async *read() {
      yield recipients;
    },
  };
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
