import { afterAll, afterEach, beforeAll, describe } from "vitest";
import {
  audienceOf,
  defineProject,
  inlineTemplate,
  listDeliveries,
  openDearly,
  send,
  startWorker,
  waitForSend,
  type ProjectDefinition,
} from "../../shared/index.js";
import { needs } from "../support/needs.js";
import { makeProject } from "../support/project.js";
import { hasRedis, startRedis, type TestRedis } from "../support/redis.js";
import { type BorrowedPostgres, borrowPostgres } from "../support/shared-postgres.js";
import { startSmtp } from "../support/smtp.js";

export type Backend = "postgres" | "redis";

export const letter = (fields = {}, name = "letter") =>
  inlineTemplate(name, {
    kind: "transactional",
    email: { from: "shop@example.com", subject: "Hello {{ customer.name }}", text: "Dear {{ customer.name }}" },
    ...fields,
  });

export const person = (number: number, more = {}) => ({ email: `p${number}@example.com`, name: `P${number}`, ...more });
export const people = (count: number, first = 1) => Array.from({ length: count }, (_, place) => person(first + place));
export const listOf = (rows) => audienceOf(rows.map((attributes) => ({ attributes })));
export const counts = (some) => ({ queued: 0, sending: 0, sent: 0, failed: 0, skipped: 0, uncertain: 0, ...some });

/** Settings for an SMS provider that answers as the test says. */
export const smsProvider = (send, settings = {}) => ({
  plugins: [{ providers: { scripted: { channels: ["sms"], create: () => ({ send }) } } }],
  providers: { texts: { type: "scripted", ...settings } },
});

/** A promise that the test settles, to hold a server at one step. */
export function latch() {
  let open!: () => void;
  const opened = new Promise<undefined>((resolve) => (open = () => resolve(undefined)));
  return { open, opened };
}

/** Starts the servers that a test file shares. Each call of the result gives an installation of its own on them. */
export function usePipeline() {
  let postgres: BorrowedPostgres;
  let redis: Promise<TestRedis> | undefined;
  const cleanUps: (() => unknown)[] = [];

  beforeAll(async () => {
    postgres = await borrowPostgres();
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });
  afterAll(async () => {
    await (await redis)?.stop();
    await postgres.stop();
  });

  return async function install({ backend = "postgres", smtp: smtpSettings = {}, ...settings }: Options = {}) {
    const smtp = await startSmtp();
    const queue = backend === "redis" ? await (redis ??= startRedis()) : undefined;
    const definition: ProjectDefinition = {
      dir: makeProject(),
      database_url: await postgres.createMigrated(),
      redis_url: queue?.url,
      log_level: "silent",
      outbox: true,
      public_url: "https://dearly.example.com",
      ...settings,
      providers: { mail: { type: "smtp", url: smtp.url, ...smtpSettings }, ...settings.providers },
      delivery: { retry_base: "20ms", retry_max: "200ms", ...settings.delivery },
    };
    cleanUps.push(() => smtp.stop());

    /** As another process would. */
    async function open(changes: ProjectDefinition = {}, options = {}) {
      const opened = await openDearly(defineProject({ ...definition, ...changes }), options);
      cleanUps.push(() => opened.close());
      return opened;
    }
    const dearly = await open();

    async function work(on = dearly, options = {}) {
      const worker = await startWorker(on, options);
      cleanUps.push(() => (smtp.dropConnections(), worker.stop()));
      return worker;
    }
    const enqueue = async (rows, request = {}) =>
      (await send(dearly, { template: letter(), audience: listOf(rows), ...request })).send.id;
    const finished = (id: string) => waitForSend(dearly, id);
    const deliveries = async (id: string) =>
      (await listDeliveries(dearly, { send: id, oldestFirst: true, limit: 1000 })).items;
    const recipients = () => smtp.received.map((mail) => mail.to[0]).sort();

    return { dearly, definition, smtp, redis: queue, open, work, enqueue, finished, deliveries, recipients };
  };
}

type Options = ProjectDefinition & { backend?: Backend; smtp?: Record<string, unknown> };

export function onBothQueues(title: string, define: (backend: Backend) => void) {
  describe(`${title}, with the queue in PostgreSQL`, () => define("postgres"));
  const onRedis = `${title}, with the queue in Redis`;
  describe.runIf(needs("redis-server", hasRedis, onRedis))(onRedis, () => define("redis"));
}
