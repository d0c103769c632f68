import { SECOND } from "../../../core/duration.js";
import type { MachineReason } from "../../../core/results.js";
import { refusesTracking } from "../../../core/tracking.js";
import { type Hit, hasHits, takeHits } from "../../../store/results/hits.js";
import { logResults, type Result } from "../../../store/sends/result-log.js";
import type { Dearly } from "../../runtime/open.js";
import { repeat, type Repeating } from "../../runtime/timing.js";
import { BURST_GAP_MS, sweepsIn } from "./machines.js";

/** A burst's next hit may still be in another process's memory. */
const QUIET_MS = BURST_GAP_MS + 500;
const DELIVERIES_AT_ONCE = 2000;

/** A server settles the hits that it takes. This is for those that one left when it stopped. */
export function startSettlingHits(dearly: Dearly): Repeating {
  const task = { name: "Counting opens and clicks", everyMs: 10 * SECOND, log: dearly.log };
  return repeat(task, async (signal) => void (await settleHits(dearly, signal)));
}

/** Moves the hits of deliveries that have gone quiet to the log, as people's or machines'. Says whether any are left. */
export async function settleHits({ db, project }: Dearly, signal?: AbortSignal): Promise<boolean> {
  while (await hasHits(db)) {
    const taken = await db.transaction(async (transaction) => {
      // The estimates for these statements are far too high, and compiling them would cost more than running them.
      await transaction.rows("SET LOCAL jit = off");
      const hits = await takeHits(transaction, QUIET_MS, DELIVERIES_AT_ONCE);
      // They may have refused since the message was sent.
      const allowed = hits.filter(({ person }) => !refusesTracking(person));
      const sweeps = sweepsIn(allowed);
      const results = allowed.map((hit) => resultOf(hit, sweeps.has(hit) ? "sweep" : hit.reason));
      await logResults(transaction, results, project.statusWebhook?.events);
      return hits.length;
    });
    if (taken < DELIVERIES_AT_ONCE || signal?.aborted) return true;
  }
  return false;
}

function resultOf({ deliveryId, url, at }: Hit, reason: MachineReason | null): Result {
  const type = url === null ? "opened" : "clicked";
  const time = new Date(Math.round(at));
  if (reason === null) return { deliveryId, type, at: time, detail: url ?? undefined };
  return {
    deliveryId,
    type: `machine_${type}`,
    at: time,
    reason,
    detail: url === null ? undefined : `${reason}: ${url}`,
  };
}
