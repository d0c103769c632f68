import type { Logger } from "pino";
import { messageOf } from "../../core/errors.js";
import { groupBy } from "../../core/lists.js";
import type { DueBatch } from "../../core/vocabulary.js";
import type { JobQueue } from "./bullmq.js";
import { atMost } from "./timing.js";

/** A woken worker goes on claiming while work is due, so more jobs than this would wake no one new. */
const JOBS_PER_LANE = 16;
/** Batches that are announced within this time of the last ones share one write to the queue. */
const GATHER_MS = 20;
const CLOSE_WAIT_MS = 2000;
const WARNING_GAP_MS = 30_000;

interface WakeQueueOptions {
  databaseUrl: string;
  redisUrl: string | undefined;
  log: Logger;
}

/**
 * Tells workers that batches are due. The ledger is the truth, so a job that is lost costs only the time until the
 * next sweep, and a fault here is logged and never thrown.
 */
export class WakeQueue {
  readonly #options: WakeQueueOptions;
  readonly #listeners = new Set<(batch: DueBatch) => void>();
  #opening: Promise<JobQueue> | undefined;
  #unannounced: DueBatch[] = [];
  #announcing: Promise<void> | undefined;
  #warnedAt = 0;

  constructor(options: WakeQueueOptions) {
    this.#options = options;
  }

  /** Connects on first use. Rejects with a `DearlyError` if the queue's server cannot be reached then. */
  async open(): Promise<void> {
    await this.#jobs();
  }

  wake(batches: readonly DueBatch[]): void {
    const few = fewPerLane(batches);
    for (const batch of few) for (const listener of this.#listeners) listener(batch);
    this.#unannounced.push(...few);
    if (few.length > 0) this.#announcing ??= this.#announce();
  }

  async listen(listener: (batch: DueBatch) => void): Promise<{ close(): Promise<void> }> {
    const consumer = (await this.#jobs()).consume(listener);
    this.#listeners.add(listener);
    return {
      close: async () => {
        this.#listeners.delete(listener);
        await atMost(CLOSE_WAIT_MS, consumer.close().catch(this.#warn));
      },
    };
  }

  async close(): Promise<void> {
    await atMost(CLOSE_WAIT_MS, this.#announcing);
    await atMost(CLOSE_WAIT_MS, this.#opening?.then((jobs) => jobs.close()).catch(this.#warn));
  }

  #jobs(): Promise<JobQueue> {
    const { databaseUrl, redisUrl } = this.#options;
    this.#opening ??= import("./bullmq.js")
      .then(({ openOnPostgres, openOnRedis }) =>
        redisUrl ? openOnRedis(redisUrl, this.#warn) : openOnPostgres(databaseUrl, this.#warn),
      )
      .catch((error: unknown) => {
        this.#opening = undefined;
        throw error;
      });
    return this.#opening;
  }

  async #announce(): Promise<void> {
    while (this.#unannounced.length > 0) {
      const batches = fewPerLane(this.#unannounced.splice(0));
      await this.#jobs()
        .then((jobs) => jobs.add(batches))
        .catch(this.#warn);
      await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
    }
    this.#announcing = undefined;
  }

  readonly #warn = (error: unknown): void => {
    if (Date.now() - this.#warnedAt < WARNING_GAP_MS) return;
    this.#warnedAt = Date.now();
    this.#options.log.warn({ error: messageOf(error) }, "The queue is not answering; workers find work by sweeping");
  };
}

function fewPerLane(batches: readonly DueBatch[]): DueBatch[] {
  const lanes = groupBy(batches, (batch) => `${batch.priority} ${batch.route}`);
  return [...lanes.values()].flatMap((lane) => lane.slice(0, JOBS_PER_LANE));
}
