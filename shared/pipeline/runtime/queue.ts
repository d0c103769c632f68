import type { Logger } from "pino";
import { SECOND } from "../../core/duration.js";
import type { DearlyError } from "../../core/errors.js";
import { groupBy } from "../../core/lists.js";
import type { DueBatch } from "../../core/vocabulary.js";
import type { QueueServer } from "./queue-backends.js";
import { QueueClient } from "./queue-client.js";
import { type Round, startSchedule } from "./schedule.js";
import { atMost } from "./timing.js";
import { type Subscription, Topic } from "./topic.js";

/** A woken worker goes on claiming while work is due, so naming more batches than this would help no one. */
const BATCHES_PER_LANE = 1000;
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

  listenForJourneys(listener: () => void): Subscription {
    return this.#journeys.listen(listener);
  }

  /** Each round runs now, and then at its interval in one of the processes that have asked for this schedule. */
  schedule(name: string, rounds: readonly Round[]): Subscription {
    return startSchedule({ name, client: this.#client, log: this.#log }, rounds);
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
