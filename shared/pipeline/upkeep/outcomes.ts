import { versionById } from "../../store/runtime/template-versions.js";
import {
  addOutcomes,
  findOutcomeTotals,
  OUTCOMES_AT_ONCE,
  type OutcomeTotal,
  takeUncounted,
} from "../../store/upkeep/outcomes.js";
import type { Dearly, Queryable } from "../runtime/open.js";
import { isTransientError } from "../runtime/storage.js";
import { liquidOf, writtenPath } from "./written-path.js";

/** Adds the outcomes that have come since the last time to the kept counts, each exactly once. */
export async function countOutcomes({ db }: Dearly, signal?: AbortSignal): Promise<void> {
  while (!signal?.aborted && (await db.transaction(countSome)) === OUTCOMES_AT_ONCE);
}

async function countSome(transaction: Queryable): Promise<number> {
  const counts = await takeUncounted(transaction);
  if (counts.length === 0) return 0;
  const sources = new Map<number, string>();
  for (const count of counts) {
    if (count.path === null || count.versionId === null) continue;
    const source = sources.get(count.versionId) ?? liquidOf(await versionById(transaction, count.versionId));
    sources.set(count.versionId, source);
    count.path = writtenPath(count.path, source);
  }
  await addOutcomes(transaction, counts);
  return counts.reduce((sum, { taken }) => sum + taken, 0);
}

/** Every outcome so far, by campaign, template and reason. A database that takes no writes gives what it has counted. */
export async function outcomeTotals(dearly: Dearly): Promise<OutcomeTotal[]> {
  await dearly.db.transaction(countSome).catch((error: unknown) => {
    if (!isTransientError(error)) throw error;
  });
  return findOutcomeTotals(dearly.db);
}
