import { SECOND } from "../../core/duration.js";
import { groupBy } from "../../core/lists.js";
import type { ClaimedBatch } from "../../store/sends/leases.js";
import type { Job } from "./jobs.js";

/** Jobs that have waited this long are given back, so that profiles are fresh and idle workers get a share. */
const STALE_MS = 10 * SECOND;

interface HeldBatch {
  /** In reverse, so that the next is the last. */
  waiting: Job[];
  running: number;
  loadedAt: number;
}

/** The batches that a lane holds, and their jobs. A batch is let go when none of them waits or runs. */
export class Backlog {
  readonly #held = new Map<ClaimedBatch, HeldBatch>();
  readonly #onFinished: (batch: ClaimedBatch) => void;

  constructor(onFinished: (batch: ClaimedBatch) => void) {
    this.#onFinished = onFinished;
  }

  add(batches: readonly ClaimedBatch[], jobs: readonly Job[]): void {
    const byBatch = groupBy(jobs, (job) => job.batch);
    for (const batch of batches) {
      this.#held.set(batch, { waiting: byBatch.get(batch)?.reverse() ?? [], running: 0, loadedAt: performance.now() });
      this.#finishIfIdle(batch);
    }
  }

  holds(batchId: number): boolean {
    return [...this.#held.keys()].some((batch) => batch.batchId === batchId);
  }

  /** How many jobs wait at this priority or a more urgent one. */
  waiting(priority: number): number {
    let count = 0;
    for (const [batch, held] of this.#held) if (batch.priority <= priority) count += held.waiting.length;
    return count;
  }

  /** The most urgent job. Call `done` when its outcome is recorded. */
  take(): Job | undefined {
    let best: HeldBatch | undefined;
    let bestPriority = Infinity;
    for (const [{ priority }, held] of this.#held) {
      if (held.waiting.length === 0 || priority >= bestPriority) continue;
      best = held;
      bestPriority = priority;
    }
    if (best) best.running++;
    return best?.waiting.pop();
  }

  done({ batch }: Job): void {
    const held = this.#held.get(batch);
    if (held) held.running--;
    this.#finishIfIdle(batch);
  }

  /** Forgets jobs that have not started. They are still queued in the ledger. */
  drop(which: (batch: ClaimedBatch, isStale: boolean) => boolean): void {
    for (const [batch, held] of this.#held) {
      if (!which(batch, performance.now() - held.loadedAt > STALE_MS)) continue;
      held.waiting = [];
      this.#finishIfIdle(batch);
    }
  }

  #finishIfIdle(batch: ClaimedBatch): void {
    const held = this.#held.get(batch);
    if (!held || held.running > 0 || held.waiting.length > 0) return;
    this.#held.delete(batch);
    this.#onFinished(batch);
  }
}
