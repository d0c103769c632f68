import { SECOND } from "../../core/duration.js";
import type { ClaimedBatch } from "../../store/sends/leases.js";
import { PRIORITIES } from "../sends/priority.js";
import type { Job } from "./jobs.js";

/** Jobs that have waited this long are given back, so that profiles are fresh and idle workers get a share. */
const STALE_MS = 10 * SECOND;

interface HeldBatch {
  /** Its jobs that wait or run. */
  unfinished: number;
  loadedAt: number;
}

/** The batches that a lane holds, and their jobs. A batch is let go when none of them waits or runs. */
export class Backlog {
  readonly #held = new Map<ClaimedBatch, HeldBatch>();
  /** The jobs that have not started, by priority. */
  #waiting = PRIORITIES.map((): Job[] => []);
  readonly #loading = new Set<Job>();
  readonly #onFinished: (batch: ClaimedBatch) => void;

  constructor(onFinished: (batch: ClaimedBatch) => void) {
    this.#onFinished = onFinished;
  }

  /** `onLoaded` is called each time that a job which was loading can be taken. */
  add(batches: readonly ClaimedBatch[], jobs: readonly Job[], onLoaded: () => void): void {
    for (const batch of batches) this.#held.set(batch, { unfinished: 0, loadedAt: performance.now() });
    for (const job of jobs) {
      if (job.loading) void this.#addOnceLoaded(job).then(onLoaded);
      else this.#waiting[job.batch.priority]?.push(job);
      this.#count(job.batch, 1);
    }
    for (const batch of batches) this.#count(batch, 0);
  }

  holds(batchId: number): boolean {
    return [...this.#held.keys()].some((batch) => batch.batchId === batchId);
  }

  /** How many jobs wait at this priority or a more urgent one. */
  waiting(priority: number): number {
    return this.#waiting.reduce((count, jobs, level) => (level <= priority ? count + jobs.length : count), 0);
  }

  /** The most urgent job. Call `done` when its outcome is recorded. */
  take(): Job | undefined {
    return this.#waiting.find((jobs) => jobs.length > 0)?.shift();
  }

  /** The jobs that wait next at a job's own priority. */
  behind({ batch }: Job, count: number): Job[] {
    return this.#waiting[batch.priority]?.slice(0, count) ?? [];
  }

  done({ batch }: Job): void {
    this.#count(batch, -1);
  }

  /** Forgets jobs that have not started. They are still queued in the ledger. */
  drop(which: (batch: ClaimedBatch, isStale: boolean) => boolean): void {
    const staleBefore = performance.now() - STALE_MS;
    const isDropped = ({ batch }: Job): boolean => which(batch, (this.#held.get(batch)?.loadedAt ?? 0) < staleBefore);
    const dropped = this.#waiting.flat().filter(isDropped);
    this.#waiting = this.#waiting.map((jobs) => jobs.filter((job) => !isDropped(job)));
    // A feed's own timeout bounds these. Given back as stale, they would never see it pass.
    for (const job of this.#loading) if (which(job.batch, false) && this.#loading.delete(job)) dropped.push(job);
    for (const job of dropped) this.done(job);
  }

  async #addOnceLoaded(job: Job): Promise<void> {
    this.#loading.add(job);
    await job.loading;
    if (this.#loading.delete(job)) this.#waiting[job.batch.priority]?.push(job);
  }

  #count(batch: ClaimedBatch, change: number): void {
    const held = this.#held.get(batch);
    if (!held || (held.unfinished += change) > 0) return;
    this.#held.delete(batch);
    this.#onFinished(batch);
  }
}
