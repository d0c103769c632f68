import { DearlyError } from "../../core/errors.js";
import { allowLongWaits, type Queryable } from "../../store/database.js";
import { findByKey, findRecent, lockRequest, saveNotes } from "../../store/sends/sends.js";
import { warningsOf, noRejectedRows, readPeople } from "../people/audience.js";
import { verifyRoutes } from "../runtime/health.js";
import type { Dearly } from "../runtime/open.js";
import { repeatOnRace } from "../runtime/races.js";
import { trackingWarnings } from "./arms.js";
import { catchUp } from "./catch-up.js";
import { choicesOf } from "./choices.js";
import { draftSend, type Draft, needsToRoute } from "./draft.js";
import { enqueue, type FrozenDraft, PendingSend } from "./enqueue.js";
import { keepFilter } from "./keep-filter.js";
import { PendingTest } from "./pending-test.js";
import { BATCH_SIZE } from "./priority.js";
import { getSend } from "./sends.js";
import type { Send, SendRequest } from "./types.js";

export interface SendOptions {
  /** Checks that the send's providers answer before anything is stored. */
  verify?: boolean;
  /** Told how many recipients have been stored so far. */
  onProgress?: (recipients: number) => void;
  /** An open transaction to join, so that the send is stored together with other changes or not at all. */
  transaction?: Queryable;
}

export interface SendResult {
  send: Send;
  /** False when the key, or `reuseWithinMs`, found an earlier send. */
  created: boolean;
}

/** Stores a send, all or nothing, and wakes the workers. Once it returns, every delivery will reach a final status. */
export async function send(dearly: Dearly, request: SendRequest, options: SendOptions = {}): Promise<SendResult> {
  const began = performance.now();
  const db = options.transaction ?? dearly.db;
  const draft = await draftSend(dearly, request, db);
  const earlier = await findEarlier(dearly, db, draft);
  if (options.verify && (!earlier || earlier.counts.queued > 0)) {
    await verifyRoutes(dearly, Object.values(earlier?.providers ?? draft.routes));
  }
  if (earlier) return { send: earlier, created: false };

  const storing = { ...options, began };
  if (options.transaction) return store(dearly, options.transaction, await freeze(db, draft), storing);
  // It can deadlock with a merge of its people.
  return repeatOnRace(async () => {
    // Apart from the send, so that a long enqueue holds no lock that other sends of this template wait for.
    const frozen = await freeze(db, draft);
    return dearly.db.transaction(async (transaction) => {
      await allowLongWaits(transaction);
      return store(dearly, transaction, frozen, storing);
    });
  });
}

async function freeze(db: Queryable, draft: Draft): Promise<FrozenDraft> {
  const version = await draft.template.freeze(db);
  const pendingTest = draft.test && (await PendingTest.freeze(db, draft.test, version));
  return { ...draft, version, pendingTest };
}

/** The send that `send` would return for this request in place of making a new one, if there is any. */
export async function findEarlierSend(dearly: Dearly, request: SendRequest): Promise<Send | undefined> {
  return findEarlier(dearly, dearly.db, await draftSend(dearly, request));
}

async function findEarlier(dearly: Dearly, db: Queryable, { request, fingerprint }: Draft): Promise<Send | undefined> {
  if (fingerprint === null) return undefined;
  if (request.key === undefined) {
    const id = request.reuseWithinMs && (await findRecent(db, fingerprint, request.reuseWithinMs));
    return id ? getSend(dearly, id, db) : undefined;
  }
  const earlier = await findByKey(db, request.key);
  if (earlier && earlier.fingerprint !== fingerprint) {
    throw new DearlyError(
      "conflict",
      `The key ${JSON.stringify(request.key)} was used for send ${earlier.id}, which has another template, audience, ` +
        "data or time. Use a new key for a new send.",
    );
  }
  return earlier && getSend(dearly, earlier.id, db);
}

async function store(
  dearly: Dearly,
  transaction: Queryable,
  draft: FrozenDraft,
  options: SendOptions & { began: number },
): Promise<SendResult> {
  const { request, schedule, fingerprint } = draft;
  if (fingerprint !== null) {
    // The same request may be on its way in from another process.
    await lockRequest(transaction, request.key ?? fingerprint);
    const earlier = await findEarlier(dearly, transaction, draft);
    if (earlier) return { send: earlier, created: false };
  }

  const choices = choicesOf(request);
  const pending = new PendingSend(dearly, draft);
  const { id } = pending.record;
  const rejectedRows = noRejectedRows();
  const inTransaction = { ...dearly, db: transaction };
  for await (const people of readPeople(inTransaction, request.audience, needsToRoute([draft]), rejectedRows)) {
    for (const person of people) pending.add(person);
    if (pending.recipients >= BATCH_SIZE) await enqueue(dearly, transaction, [pending], "full");
    options.onProgress?.(pending.recipients);
  }
  await enqueue(dearly, transaction, [pending]);
  await draft.pendingTest?.store(transaction, id);

  const notes = {
    rejectedRows,
    warnings: [
      ...warningsOf(request.audience, draft.channels),
      ...schedule.warnings(),
      ...trackingWarnings(dearly, draft),
    ],
  };
  if (choices || rejectedRows.rows.length + notes.warnings.length > 0)
    await saveNotes(transaction, id, { ...notes, ...choices });
  await keepFilter(inTransaction, id, request.audience);
  if ((await catchUp(dearly, transaction, { id, tookMs: performance.now() - options.began })) || choices) {
    return { send: await getSend(dearly, id, transaction), created: true };
  }
  // Its key is locked and was free, so it cannot have been refused.
  return { send: pending.describe(notes) as Send, created: true };
}
