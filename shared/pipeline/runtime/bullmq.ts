import { randomUUID } from "node:crypto";
import type { JobsOptions } from "bullmq";
import { withDeadline } from "../../core/deadline.js";
import { SECOND } from "../../core/duration.js";
import { type Backend, postgresBackend, type QueueServer, redisBackend } from "./queue-backends.js";

export interface NewJob {
  /** A job is dropped if one with its id is still in the queue. */
  id: string;
  data: unknown;
}

export interface Consumer {
  name: string;
  onJob: (data: unknown) => unknown;
  atOnce?: number;
}

// The ledger keeps the record, so a finished job has nothing worth keeping.
const JOB_OPTIONS: JobsOptions = { removeOnComplete: true, removeOnFail: true };
/** A frozen server, or another program on its port, accepts a connection and then says nothing. */
const ANSWER_LIMIT_MS = 10 * SECOND;

/** One connection to BullMQ, on either backend. It does not recover from a fault: close it, and make another. */
export class QueueConnection {
  readonly #backend: Backend;
  readonly #queues = new Map<string, ReturnType<Backend["queue"]>>();
  #connecting: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  constructor(server: QueueServer) {
    this.#backend = server.redisUrl ? redisBackend(server.redisUrl, server.installation) : postgresBackend(server);
  }

  ready(): Promise<void> {
    return this.#ask(() => Promise.resolve());
  }

  add(name: string, jobs: readonly NewJob[]): Promise<void> {
    const bulk = jobs.map(({ id, data }) => ({ name, data, opts: { ...JOB_OPTIONS, jobId: id } }));
    return this.#ask(() => this.#queue(name).addBulk(bulk));
  }

  /** Has the server add a job with the data `{ id }` at each interval. A schedule that is there already keeps its next time. */
  schedule(name: string, id: string, everyMs: number): Promise<void> {
    const when = { every: everyMs, startDate: Date.now() + everyMs };
    return this.#ask(() => this.#queue(name).upsertJobScheduler(id, when, { data: { id }, opts: JOB_OPTIONS }));
  }

  /** Takes jobs until the signal. It rejects at the first fault, which BullMQ would retry with no pause. */
  async consume({ name, onJob, atOnce = 1 }: Consumer, signal: AbortSignal): Promise<void> {
    await this.ready();
    if (signal.aborted) return;
    const worker = this.#backend.worker(name, atOnce, async (job) => void (await onJob(job.data)));
    let stop = (): void => undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        signal.addEventListener("abort", (stop = () => resolve()));
        worker.on("error", reject);
        this.#backend.onLost?.(reject);
      });
    } finally {
      signal.removeEventListener("abort", stop);
      await worker.close(true);
    }
  }

  /** Passes a job through a queue that no one else uses. */
  async tryJob(): Promise<void> {
    const name = `check-${randomUUID()}`;
    const taken = new AbortController();
    await this.add(name, [{ id: name, data: {} }]);
    await this.#ask(() => this.consume({ name, onJob: () => taken.abort() }, taken.signal)).finally(() =>
      taken.abort(),
    );
    await this.#ask(() => this.#queue(name).obliterate({ force: true }));
  }

  close(): Promise<void> {
    const queues = [...this.#queues.values()];
    return (this.#closing ??= Promise.allSettled(queues.map((queue) => queue.close())).then(this.#backend.close));
  }

  async #ask(question: () => Promise<unknown>): Promise<void> {
    const asking = (this.#connecting ??= this.#backend.connect()).then(question);
    await withDeadline("the server", ANSWER_LIMIT_MS, asking);
  }

  #queue(name: string): ReturnType<Backend["queue"]> {
    // A fault also fails the call that met it, which is where it is handled.
    const queue = this.#queues.get(name) ?? this.#backend.queue(name).on("error", () => undefined);
    this.#queues.set(name, queue);
    return queue;
  }
}
