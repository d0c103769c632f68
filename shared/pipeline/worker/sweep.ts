import type { DueBatch } from "../../core/vocabulary.js";
import { findDueBatches } from "../../store/sends/batches.js";
import { findLostWorkers, takeOver } from "../../store/worker/workers.js";
import type { Dearly } from "../runtime/open.js";
import { repeat } from "../runtime/timing.js";
import type { CircuitBreaker } from "./circuit-breaker.js";
import { idempotentProviders } from "./failover.js";
import { syncBreakers } from "./sync-breakers.js";

const SWEEP_MS = { shortest: 50, longest: 500 };

interface Swept {
  workerId: number;
  breakers: readonly CircuitBreaker[];
  onDue(batches: readonly DueBatch[]): void;
}

/** Finds what no queue job announces: retries and schedules that came due, jobs that were lost, and lost workers. */
export function startSweeper(dearly: Dearly, { workerId, breakers, onDue }: Swept): { stop(): Promise<void> } {
  const { db, log, project } = dearly;
  const everyMs = Math.max(SWEEP_MS.shortest, Math.min(project.delivery.retryBaseMs / 2, SWEEP_MS.longest));
  return repeat({ name: "The sweep", everyMs, log }, async () => {
    const [lost] = await Promise.all([findLostWorkers(db), syncBreakers(dearly, breakers)]);
    for (const worker of lost.filter((id) => id !== workerId)) {
      const inFlight = await freeBatchesOf(dearly, worker);
      log.warn({ worker, inFlight }, "Took over the work of a worker that was lost");
    }
    onDue(await findDueBatches(db));
  });
}

/** Returns how many hand-offs the worker had under way. */
export function freeBatchesOf({ db, project }: Dearly, workerId: number): Promise<number> {
  const { maxAttempts } = project.delivery;
  const announce = project.statusWebhook !== undefined;
  const idempotent = idempotentProviders(project);
  return db.transaction((transaction) => takeOver(transaction, workerId, { maxAttempts, announce, idempotent }));
}
