import { DearlyError } from "../../core/errors.js";
import { grouped } from "../../core/grouped.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import { deleteDevice } from "../../store/people/devices.js";
import { deleteObject, type ObjectKey } from "../../store/people/objects.js";
import type { Actor } from "../access/audit-log.js";
import { findPerson, type Identifiers, type PersonRef } from "../people/find.js";
import type { Signal } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { retryOnRace } from "../runtime/races.js";
import { erasePerson, unblockPerson } from "./erase.js";
import { ingest, type Outcome, type Recorded } from "./ingest.js";
import { mergePeople } from "./merge.js";
import { relate, saveObject, unrelate } from "./objects.js";
import { commitSignals } from "./transactions.js";

const SIGNALS_PER_COMMIT = 500;

type Change =
  | { action: "merge"; primary: PersonRef; secondary: PersonRef }
  | { action: "unblock"; person: PersonRef; by: Actor | null }
  | { action: "remove_device"; person: PersonRef; token: string }
  | { action: "save_object"; object: ObjectKey; attributes: Attributes }
  | { action: "delete_object"; object: ObjectKey }
  | { action: "relate"; person: Identifiers; object: ObjectKey; attributes: Attributes }
  | { action: "unrelate"; person: PersonRef; object: ObjectKey };

/** Erasing and unblocking must say who asked, so that no way in can leave them out of the audit log. */
export type Operation =
  Change | ({ action: "record" } & Signal) | { action: "erase"; person: PersonRef; block?: boolean; by: Actor | null };

export interface Refusal {
  index: number;
  error: DearlyError;
}

/** The way in for data about people and objects. Each call resolves once its change is committed. */
export class Intake {
  readonly #dearly: Dearly;
  readonly #commit: (signal: Signal) => Promise<Outcome | Error>;

  constructor(dearly: Dearly) {
    this.#dearly = dearly;
    this.#commit = grouped((signals) => commitSignals(dearly, signals), SIGNALS_PER_COMMIT);
  }

  /** Signals that arrive together share a commit. Resolves to nothing when the signal was ignored. */
  async record(signal: Signal): Promise<Recorded | undefined> {
    return recordedOrThrow(await this.#commit(signal));
  }

  async apply(operation: Operation): Promise<void> {
    if (operation.action === "record") await this.record(operation);
    else if (operation.action === "erase") await erasePerson(this.#dearly, operation.person, operation);
    else await retryOnRace(this.#dearly.db, (transaction) => applyChange(this.#dearly, transaction, operation));
  }

  /** Applies the operations of each item, in order. An item that is refused does not stop the rest. */
  async applyEach<Item>(
    items: readonly Item[],
    read: (item: Item) => Operation[] | Promise<Operation[]>,
  ): Promise<Refusal[]> {
    const errors = new Map<number, unknown>();
    // Signals are committed in the order given, so only the other changes must wait for what came before.
    const signals: Promise<unknown>[] = [];
    for (const [index, item] of items.entries()) {
      try {
        const operations = await read(item);
        const [only] = operations;
        if (only?.action === "record" && operations.length === 1) {
          signals.push(this.record(only).catch((error: unknown) => errors.set(index, error)));
          continue;
        }
        await Promise.all(signals.splice(0));
        for (const operation of operations) await this.apply(operation);
      } catch (error) {
        errors.set(index, error);
        if (!(error instanceof DearlyError)) break;
      }
    }
    await Promise.all(signals);
    return [...errors]
      .sort(([a], [b]) => a - b)
      .map(([index, error]) => {
        if (!(error instanceof DearlyError)) throw error;
        return { index, error };
      });
  }
}

function recordedOrThrow(outcome: Outcome | Error | undefined): Recorded | undefined {
  if (outcome instanceof Error) throw outcome;
  if (outcome?.status === "refused") throw outcome.error;
  return outcome?.status === "recorded" ? outcome : undefined;
}

async function applyChange(dearly: Dearly, transaction: Queryable, change: Change): Promise<unknown> {
  switch (change.action) {
    case "merge":
      return mergePeople(dearly, transaction, change.primary, change.secondary);
    case "unblock":
      return unblockPerson(transaction, change.person, change.by);
    case "remove_device": {
      const person = await findPerson(transaction, change.person);
      return person && deleteDevice(transaction, person.id, change.token);
    }
    case "save_object":
      return saveObject(dearly, transaction, change.object, change.attributes);
    case "delete_object":
      return deleteObject(transaction, change.object);
    case "relate": {
      const [outcome] = await ingest(dearly, transaction, [{ person: change.person }]);
      const recorded = recordedOrThrow(outcome);
      return recorded && relate(dearly, transaction, { ...change, personId: recorded.personId });
    }
    case "unrelate": {
      const person = await findPerson(transaction, change.person);
      return person && unrelate(dearly, transaction, person.id, change.object);
    }
  }
}
