import { isDeepStrictEqual } from "node:util";
import { DearlyError } from "../../core/errors.js";
import { inChunks } from "../../core/lists.js";
import { allowLongWaits, onlyRow, type Queryable } from "../../store/database.js";
import { findDueBatches, recountBatches } from "../../store/sends/batches.js";
import {
  addNotes,
  findWaiting,
  type LockedSend,
  lockSend,
  noteLaterVersion,
  setDueTimes,
  setScheduledAt,
  setSendVersion,
  setWaitingVersion,
} from "../../store/sends/changes.js";
import { findSendRecords } from "../../store/sends/sends.js";
import { findTest } from "../../store/sends/tests.js";
import { loadPeople, PROFILE_ONLY } from "../people/profiles.js";
import { resolveTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { chooseChannels, chooseRoutes } from "../runtime/routes.js";
import { checkedName } from "./choices.js";
import { Schedule } from "./schedule.js";
import { BATCHES_PER_STEP, getSend, wasCancelled } from "./sends.js";
import type { Send } from "./types.js";

export interface SendChanges {
  /** Blank removes it. */
  name?: string;
  /** A new time, written as a send's is, or "now". Only for a send that has not begun. */
  at?: string | Date;
  /** Gives all that still waits the template as it is now. */
  latest?: boolean;
}

/** Renames a send, moves it to another time, or brings it up to date with its template. All of it happens, or none. */
export async function updateSend(dearly: Dearly, id: string, { name, at, latest }: SendChanges): Promise<Send> {
  const send = await getSend(dearly, id);
  const notes = name === undefined ? undefined : { name: checkedName(name) };
  const schedule = at === undefined ? undefined : new Schedule(dearly.project, at === "now" ? undefined : at);
  const versionId = latest ? await latestVersionId(dearly, send) : undefined;

  await dearly.db.transaction(async (transaction) => {
    await allowLongWaits(transaction);
    if (schedule || versionId !== undefined) {
      const locked = await lockSend(transaction, id);
      checkChangeable(send, locked);
      if (await findTest(transaction, id))
        throw conflict(`Send ${id} compares templates, so only its name can change. Cancel it, and make a new one.`);
      if (schedule) await reschedule(transaction, send, locked, schedule, at);
      if (versionId !== undefined) await useVersion(transaction, id, locked, versionId);
    }
    if (notes) await addNotes(transaction, id, notes);
  });
  if (schedule) dearly.queue.wake(await findDueBatches(dearly.db));
  return getSend(dearly, id);
}

function conflict(message: string): DearlyError {
  return new DearlyError("conflict", message);
}

function checkChangeable({ id, campaign }: Send, { isCancelled, isLeased, batchIds }: LockedSend): void {
  if (isCancelled) throw wasCancelled(id);
  if (campaign !== null) throw conflict(`Send ${id} is a step of the campaign ${campaign}. Edit the campaign instead.`);
  if (batchIds.length === 0) throw conflict(`Send ${id} is done. To reach those who failed, retry it.`);
  if (isLeased) throw conflict(`Send ${id} is going out right now. Pause it, wait a moment, and try again.`);
}

async function reschedule(
  transaction: Queryable,
  { id }: Send,
  { hasBegun, batchIds }: LockedSend,
  schedule: Schedule,
  at: SendChanges["at"],
): Promise<void> {
  if (hasBegun)
    throw conflict(`Send ${id} has begun, so its time cannot change. Pause it, and resume it when you wish.`);
  const now = Date.now();
  let lastAt = now;
  for (const ids of inChunks(batchIds, BATCHES_PER_STEP)) {
    const people = await loadPeople(transaction, await findWaiting(transaction, ids), PROFILE_ONLY);
    const times = people.map(({ customer }) => schedule.dueFor(customer));
    // A mistyped date must not send it all at once.
    if (times.some((time) => time !== null && time < now)) {
      const message = `That time has passed for some or all of the audience. Choose a later one, or "now".`;
      throw new DearlyError("invalid_input", message);
    }
    await setDueTimes(
      transaction,
      people.map(({ source }) => source.id),
      times,
    );
    lastAt = times.reduce((last: number, time) => Math.max(last, time ?? 0), lastAt);
    await recountBatches(transaction, ids);
  }
  await setScheduledAt(transaction, id, schedule.nominal);
  await addNotes(transaction, id, {
    lastAt,
    at: at instanceof Date ? at.toISOString() : at === "now" ? null : at?.trim(),
  });
}

/** Those who have had their message keep the version that it was rendered from. */
async function useVersion(transaction: Queryable, id: string, locked: LockedSend, versionId: number): Promise<void> {
  if (!locked.hasBegun) return setSendVersion(transaction, id, versionId);
  for (const ids of inChunks(locked.batchIds, BATCHES_PER_STEP)) await setWaitingVersion(transaction, ids, versionId);
  await noteLaterVersion(transaction, id, versionId);
}

/** Consent, priority and providers were settled when the send was made, so an edit to those needs a new one. */
async function latestVersionId(dearly: Dearly, send: Send): Promise<number> {
  if (send.version === 0) throw conflict(`Send ${send.id} brought its own content, so it has no newer version.`);
  const template = await resolveTemplate(dearly, send.template);
  const { compiled } = template;
  const routes = chooseRoutes(dearly.project, compiled, chooseChannels(compiled, send.channels));
  const { kind, topic, resendsUncertain } = onlyRow(await findSendRecords(dearly.db, [send.id]));
  const now = [compiled.kind, compiled.topic ?? null, compiled.onUncertain === "resend", routes];
  if (!isDeepStrictEqual(now, [kind, topic, resendsUncertain, send.providers])) {
    const cause = `${send.template} now has another kind, topic, provider or on_uncertain than send ${send.id}`;
    throw conflict(`${cause}. Cancel that send, and make a new one.`);
  }
  return (await template.freeze(dearly.db)).id;
}
