import { createPostgresBackend, DEFAULT_SCHEMA, Queue, runMigrations, Worker } from "bullmq";
import type pg from "pg";
import { withDeadline } from "../../core/deadline.js";
import { DearlyError, messageOf } from "../../core/errors.js";
import type { DueBatch } from "../../core/vocabulary.js";
import { guardedPool } from "../../store/pool.js";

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
const GREETING_LIMIT_MS = 15_000;

function toJobs(batches: readonly DueBatch[]): { name: string; data: DueBatch; opts: typeof JOB_OPTIONS }[] {
  return batches.map((data) => ({ name: "batch", data, opts: JOB_OPTIONS }));
}

/**
 * BullMQ's own pool leaves a connection without an error listener while it starts and while it closes, and a server
 * that goes away just then would end the process.
 */
function openPool(url: string, max: number): pg.Pool {
  const onConnect = async (client: pg.ClientBase): Promise<unknown> =>
    client.query(`SET search_path = ${DEFAULT_SCHEMA}`);
  return guardedPool({ connectionString: url, application_name: "dearly-queue", keepAlive: true, max, onConnect });
}

export async function openOnPostgres(url: string, onError: OnError): Promise<JobQueue> {
  const pool = openPool(url, 2);
  try {
    const client = await pool.connect();
    await runMigrations(client).finally(() => client.release());
  } catch (cause) {
    await pool.end();
    throw new DearlyError("unreachable", `Cannot set up the queue in PostgreSQL: ${messageOf(cause)}.`, { cause });
  }

  const queue = new Queue(NAME, { connection: pool }, createPostgresBackend).on("error", onError);
  return {
    add: async (batches) => void (await queue.addBulk(toJobs(batches))),
    consume(onJob) {
      // One of these listens for jobs.
      const own = openPool(url, 3);
      const options = { connection: own, concurrency: JOBS_AT_ONCE };
      const worker = new Worker(NAME, async (job) => onJob(job.data as DueBatch), options, createPostgresBackend);
      worker.on("error", onError);
      return { close: () => worker.close(true).finally(() => own.end()) };
    },
    close: () => queue.close().finally(() => pool.end()),
  };
}

export async function openOnRedis(url: string, onError: OnError): Promise<JobQueue> {
  const { Redis } = await import("ioredis");
  // Without the offline queue, adding fails at once while Redis is down, and the sweeper does the waking.
  const connection = new Redis(url, { lazyConnect: true, enableOfflineQueue: false, connectTimeout: 5000 });
  let firstError: Error | undefined;
  connection.on("error", (error: Error) => (firstError ??= error));
  try {
    // `connectTimeout` ends with the TCP handshake, and a frozen server or another program's port gets that far.
    await withDeadline(
      "the server",
      GREETING_LIMIT_MS,
      connection.connect().then(() => connection.ping()),
    );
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
