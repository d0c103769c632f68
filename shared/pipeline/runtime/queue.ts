import type { Logger } from "pino";
import { MINUTE, SECOND } from "../../core/duration.js";
import type { DearlyError } from "../../core/errors.js";
import { groupBy } from "../../core/lists.js";
import type { DueBatch } from "../../core/vocabulary.js";
import type { QueueServer } from "./queue-backends.js";
import { QueueClient } from "./queue-client.js";
import { atMost, repeat } from "./timing.js";
import { type Subscription, Topic } from "./topic.js";

/** A woken worker goes on claiming while work is due, so naming more batches than this would help no one. */
const BATCHES_PER_LANE = 200;
const CLOSE_WAIT_MS = 2 * SECOND;

/**
 * Tells workers what is due, and shares out recurring work. The ledger is the truth, so a job that is lost costs only
 * the time until the next poll, and a fault here is logged and never thrown.
 */
export class JobQueue {
  readonly #log: Logger;
  readonly #client: QueueClient;
  readonly #batches: Topic<DueBatch>;
  readonly #journeys: Topic<true>;
  #opening: Promise<DearlyError | undefined> | undefined;

  constructor(server: QueueServer, log: Logger) {
    this.#log = log;
    this.#client = new QueueClient(server, log);
    this.#batches = new Topic("batches", this.#client, fewPerLane);
    this.#journeys = new Topic("journeys", this.#client, () => [true]);
  }

  /** Connects ahead of the first job, and gives the fault if that failed. Nothing needs to wait for it. */
  open(): Promise<DearlyError | undefined> {
    return (this.#opening ??= this.#client.use((connection) => connection.ready()));
  }

  /** Passes a job through the server, and rejects if that fails. */
  async check(): Promise<void> {
    const fault = await this.#client.use((connection) => connection.tryJob());
    if (fault) throw fault;
  }

  wake(batches: readonly DueBatch[]): void {
    this.#batches.announce(batches);
  }

  /** A batch may have been claimed by the time that it is heard of. */
  async listen(listener: (batch: DueBatch) => void): Promise<Subscription> {
    return this.#batches.listen(listener);
  }

  wakeJourneys(): void {
    this.#journeys.announce([true]);
  }

  async listenForJourneys(listener: () => void): Promise<Subscription> {
    return this.#journeys.listen(listener);
  }

  /**
   * Runs a round now, and then at each interval in one of the processes that have asked for it by this name. While the
   * queue is down, each of them runs it, so rounds must be safe to overlap. A round must not reject.
   */
  schedule(name: string, everyMs: number, round: (signal: AbortSignal) => Promise<void>): Subscription {
    const closing = new AbortController();
    let running: Promise<void> | undefined;
    let ranAt = 0;
    const run = (): Promise<void> => {
      ranAt = performance.now();
      return (running ??= round(closing.signal).finally(() => (running = undefined)));
    };

    void run();
    const consumer = this.#client.consume(name, run);
    // The schedule is put back again and again, since Redis may have lost it.
    const keeper = repeat({ name: "Scheduling", everyMs: Math.min(everyMs, MINUTE), log: this.#log }, async () => {
      const fault = await this.#client.use((connection) => connection.schedule(name, everyMs));
      if (fault && performance.now() - ranAt >= everyMs && !closing.signal.aborted) void run();
    });
    return {
      async close() {
        closing.abort();
        await Promise.all([atMost(CLOSE_WAIT_MS, keeper.stop()), consumer.stop()]);
        await running;
      },
    };
  }

  async close(): Promise<void> {
    await atMost(CLOSE_WAIT_MS, Promise.all([this.#batches.close(), this.#journeys.close()]));
    await this.#client.close();
  }
}

function fewPerLane(batches: readonly DueBatch[]): DueBatch[] {
  if (batches.length <= BATCHES_PER_LANE) return [...batches];
  const lanes = groupBy(batches, (batch) => `${batch.priority} ${batch.route}`);
  return [...lanes.values()].flatMap((lane) => lane.slice(0, BATCHES_PER_LANE));
}
