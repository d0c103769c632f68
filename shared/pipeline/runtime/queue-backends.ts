import { isIP } from "node:net";
import {
  assertSchemaCompatibility,
  createPostgresBackend,
  type Job,
  LATEST_SCHEMA_VERSION,
  Queue,
  runMigrations,
  Worker,
} from "bullmq";
import { Redis, type RedisOptions } from "ioredis";
import type pg from "pg";
import { SECOND } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import { connectionString, guardedPool } from "../../store/pool.js";
import { QUEUE_SCHEMA } from "../../store/schema.js";

export interface QueueServer {
  databaseUrl: string;
  redisUrl: string | undefined;
  /** Keeps apart the jobs of installations that share a Redis server. */
  installation: string;
}

type Events<Self> = { on(event: "error", listener: (error: Error) => void): Self };
interface AnyQueue extends Pick<Queue, "addBulk" | "upsertJobScheduler" | "obliterate" | "close">, Events<AnyQueue> {}
interface AnyWorker extends Pick<Worker, "close">, Events<AnyWorker> {}

/** What differs between BullMQ on PostgreSQL and on Redis. */
export interface Backend {
  connect(): Promise<void>;
  queue(name: string): AnyQueue;
  worker(name: string, concurrency: number, process: (job: Pick<Job<unknown>, "data">) => Promise<void>): AnyWorker;
  /** For a broken connection that a worker would not report. */
  onLost?(listener: (error: Error) => void): void;
  close: () => Promise<void>;
}

const QUEUE_OPTIONS = { streams: { events: { maxLen: 100 } } };
const WORKER_OPTIONS = { runRetryDelay: SECOND };

export function postgresBackend({ databaseUrl }: QueueServer): Backend {
  // BullMQ's own pool leaves a connection without an error listener while it starts and while it closes, and a server
  // that goes away just then would end the process. A worker keeps one of the two to listen on.
  const pool = guardedPool({
    connectionString: connectionString(databaseUrl),
    application_name: "dearly-queue",
    connectionTimeoutMillis: 10 * SECOND,
    keepAlive: true,
    max: 2,
    // A job may be lost, so it need not wait for the disk.
    onConnect: (client: pg.ClientBase) =>
      client.query(`SET search_path = ${QUEUE_SCHEMA}; SET synchronous_commit = off`),
  });
  return {
    async connect() {
      const client = await pool.connect();
      try {
        // Migrating takes locks, even when there is nothing to do.
        const version = await assertSchemaCompatibility(client, QUEUE_SCHEMA).catch(() => 0);
        if (version < LATEST_SCHEMA_VERSION) await runMigrations(client, QUEUE_SCHEMA);
      } finally {
        client.release();
      }
    },
    queue: (name) => new Queue(`dearly-${name}`, { ...QUEUE_OPTIONS, connection: pool }, createPostgresBackend),
    worker: (name, concurrency, process) =>
      new Worker(
        `dearly-${name}`,
        process,
        { ...WORKER_OPTIONS, concurrency, connection: pool },
        createPostgresBackend,
      ),
    close: () => pool.end(),
  };
}

const REDIS_OPTIONS = {
  lazyConnect: true,
  connectTimeout: 5 * SECOND,
  keepAlive: 10 * SECOND,
  maxRetriesPerRequest: null,
  retryStrategy: () => null,
} satisfies RedisOptions;

export function redisBackend(url: string, installation: string): Backend {
  // The braces are a hash tag, which keeps every key in one slot of a cluster.
  const named = (name: string): string => `{dearly-${installation}}-${name}`;
  let firstError: Error | undefined;
  const watched = (client: Redis): Redis => client.on("error", (error: Error) => (firstError ??= error));
  let connection = watched(new Redis(url, REDIS_OPTIONS));
  // The check would print a warning about eviction, which costs Dearly nothing.
  const options = (): { connection: Redis; skipVersionCheck: true } => ({ connection, skipVersionCheck: true });

  async function greet(): Promise<void> {
    await connection.connect().catch((error: unknown) => {
      throw firstError ?? error;
    });
    await connection.exists(`bull:${named("greeting")}`);
  }

  return {
    connect: () =>
      greet().catch((error: unknown) => {
        const owner = slotOwner(error, connection.options);
        if (!owner) throw error;
        connection.disconnect();
        connection = watched(connection.duplicate(owner));
        return greet();
      }),
    queue: (name) => new Queue(named(name), { ...QUEUE_OPTIONS, ...options() }),
    worker: (name, concurrency, process) =>
      new Worker(named(name), process, { ...WORKER_OPTIONS, concurrency, ...options() }),
    onLost: (listener) => void connection.once("end", () => listener(firstError ?? new Error("the connection broke"))),
    close: async () => connection.disconnect(),
  };
}

/** Where a cluster's node says that the keys are. */
function slotOwner(error: unknown, asked: RedisOptions): RedisOptions | undefined {
  const [, written, port] = /^MOVED \d+ (.*):(\d+)$/.exec(messageOf(error)) ?? [];
  if (!port) return undefined;
  const host = written || asked.host;
  // A certificate names the cluster, and seldom a node's address.
  const servername = isIP(host ?? "") && !isIP(asked.host ?? "") ? asked.host : undefined;
  return { host, port: Number(port), tls: asked.tls && { servername } };
}
