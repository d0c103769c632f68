import { createPostgresBackend, Queue, Worker } from "bullmq";
import { DearlyError, messageOf } from "../core/errors.js";
import type { DueBatch } from "../store/ledger/batches.js";

/** BullMQ on either of its backends, reduced to what waking workers needs. */
export interface JobQueue {
  add(batches: readonly DueBatch[]): Promise<void>;
  consume(onJob: (batch: DueBatch) => void): { close(): Promise<void> };
  close(): Promise<void>;
}

type OnError = (error: Error) => void;

const NAME = "dearly-batches";
// The ledger keeps the record, so a finished job has nothing worth keeping.
const JOB_OPTIONS = { removeOnComplete: true, removeOnFail: true };
const JOBS_AT_ONCE = 4;

function toJobs(batches: readonly DueBatch[]): { name: string; data: DueBatch; opts: typeof JOB_OPTIONS }[] {
  return batches.map((data) => ({ name: "batch", data, opts: JOB_OPTIONS }));
}

export async function openOnPostgres(connectionString: string, onError: OnError): Promise<JobQueue> {
  const connection = { connectionString, max: 2, migrate: true };
  const queue = new Queue(NAME, { connection }, createPostgresBackend).on("error", onError);
  try {
    await queue.waitUntilReady();
  } catch (cause) {
    await queue.close().catch(onError);
    throw new DearlyError("unreachable", `Cannot set up the queue in PostgreSQL: ${messageOf(cause)}.`, { cause });
  }
  return {
    add: async (batches) => void (await queue.addBulk(toJobs(batches))),
    consume(onJob) {
      const options = { connection, concurrency: JOBS_AT_ONCE };
      const worker = new Worker(NAME, async (job) => onJob(job.data as DueBatch), options, createPostgresBackend);
      worker.on("error", onError);
      return { close: () => worker.close(true) };
    },
    close: () => queue.close(),
  };
}

export async function openOnRedis(url: string, onError: OnError): Promise<JobQueue> {
  const { Redis } = await import("ioredis");
  // Without the offline queue, adding fails at once while Redis is down, and the sweeper does the waking.
  const connection = new Redis(url, { lazyConnect: true, enableOfflineQueue: false, connectTimeout: 5000 });
  let firstError: Error | undefined;
  connection.on("error", (error: Error) => (firstError ??= error));
  try {
    await connection.connect();
    await connection.ping();
  } catch (cause) {
    connection.disconnect();
    const message = `Cannot use Redis: ${messageOf(firstError ?? cause)}. Check REDIS_URL, and that the server is running.`;
    throw new DearlyError("unreachable", message, { cause });
  }

  const queue = new Queue(NAME, { connection }).on("error", onError);
  return {
    add: async (batches) => void (await queue.addBulk(toJobs(batches))),
    consume(onJob) {
      const blocking = new Redis(url, { maxRetriesPerRequest: null }).on("error", onError);
      const options = { connection: blocking, concurrency: JOBS_AT_ONCE };
      const worker = new Worker(NAME, async (job) => onJob(job.data as DueBatch), options).on("error", onError);
      return { close: () => worker.close(true).finally(() => blocking.disconnect()) };
    },
    close: () => queue.close().finally(() => connection.disconnect()),
  };
}
