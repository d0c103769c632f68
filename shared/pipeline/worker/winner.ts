import { groupBy } from "../../core/lists.js";
import { clearWinner } from "../../core/proportions.js";
import type { Queryable } from "../../store/database.js";
import type { ClaimedBatch } from "../../store/sends/leases.js";
import { applyPick, findSamples, findTest, postponePick, REST, savePick } from "../../store/sends/tests.js";
import type { Dearly } from "../runtime/open.js";

// Those who wait for a test's winner are simply due at the time of the pick. The first worker to claim some of them
// makes it, so there is no timer to lose in a restart.

/** Gives the winner to the batches that wait for one. Leaves out those that must wait longer. */
export async function withWinners({ db }: Dearly, batches: readonly ClaimedBatch[]): Promise<ClaimedBatch[]> {
  const ready = batches.filter(({ arm }) => arm !== REST);
  const waiting = batches.filter(({ arm }) => arm === REST);
  for (const [sendId, rest] of groupBy(waiting, (batch) => batch.sendId)) {
    const isCancelled = await db.transaction((transaction) => pickIfDue(transaction, sendId));
    const ids = rest.map(({ batchId }) => batchId);
    if (isCancelled || (await db.transaction((transaction) => applyPick(transaction, sendId, ids))))
      ready.push(...rest);
  }
  return ready;
}

/** Says whether the send is cancelled, and so needs no winner. */
async function pickIfDue(transaction: Queryable, sendId: string): Promise<boolean> {
  const test = await findTest(transaction, sendId, { lock: true });
  if (!test || test.isCancelled) return true;
  if (test.pickedAt || !test.isPickDue || (await postponePick(transaction, sendId))) return false;
  await savePick(transaction, sendId, clearWinner(await findSamples(transaction, test)));
  return false;
}
