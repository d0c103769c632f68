import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { HttpError } from "../../services/api/http/problems.js";
import { serve } from "../../services/api/server.js";
import { packError, unpackError } from "../../services/api/tasks/errors.js";
import { ThreadPool } from "../../services/api/tasks/pool.js";
import { Slots } from "../../services/api/tasks/slots.js";
import { runWorker } from "../../services/worker/run.js";
import { defineProject, loadProject, type Project } from "../../shared/config/project.js";
import { DearlyError } from "../../shared/core/errors.js";
import { openDearly } from "../../shared/pipeline/runtime/open.js";
import { isTransientError } from "../../shared/pipeline/runtime/storage.js";
import { threadHandleOf } from "../../shared/pipeline/runtime/thread-handle.js";
import { startPostgres, type TestPostgres } from "../support/postgres.js";
import { makeProject, writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { ADMIN_KEY, clientOf, SHIPPED } from "./harness.js";

/** `hold` writes NAME.held, and blocks its thread until NAME.free exists. `where` fails with the thread's id. */
const PLUGIN = `import { existsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { threadId } from "node:worker_threads";
const file = (name) => new URL("marks/" + name, import.meta.url);
const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
function hold(name) {
  if (existsSync(file(name + ".free"))) return name;
  writeFileSync(file(name + ".held"), tmpdir());
  while (!existsSync(file(name + ".free"))) block(10);
  return name;
}
export default {
  filters: {
    hold: { input: "text", run: hold },
    slow: { input: "text", run: (text) => (threadId === 0 && block(60), text) },
    thread: { input: "text", run: () => "in thread " + threadId },
    crash: { input: "text", run: () => process.exit(3) },
    where: { input: "text", run: () => { throw new Error("in thread " + threadId); } },
  },
  tags: { brand: { run: () => "Acme" } },
  roots: { loyalty: async ({ customer }) => ({ tier: customer.n > 1 ? "gold" : undefined }) },
};`;

const dir = makeProject({
  ...SHIPPED,
  "plugin.mjs": PLUGIN,
  "marks/.keep": "",
  "dearly.yaml": "plugins: [plugin.mjs]\napi: { limits: { threads: 1, thread_queue: 1 } }",
  "campaigns/news.yaml": "trigger: broadcast\nsteps: [{ wait: 1 day }]",
});
const mark = (name: string) => join(dir, "marks", name);
const held = (name: string) => waitFor(() => readFileSync(mark(`${name}.held`), "utf8"));
const free = (name: string) => writeFiles(dir, { [`marks/${name}.free`]: "" });

const MANY = 150;
const people = (count: number) => Array.from({ length: count }, (_, n) => ({ email: `p${n}@example.com`, n }));
const saying = (subject: string, count = MANY) => ({
  template: { kind: "transactional", email: { from: "shop@example.com", subject, text: "Hello" } },
  to: people(count),
});
const holding = (name: string) => saying(`{{ "${name}" | hold }}`);
const WHERE = '{{ "" | where }}';
const threadIn = (answer: unknown) => Number(/in thread (\d+)/.exec(JSON.stringify(answer))?.[1]);
const csvOf = (name: string, rows = 800) =>
  `email,first_name\n${Array.from({ length: rows }, (_, n) => `${name}${n}@example.com,Sam`).join("\n")}\nnot an address,Al\n`;

let postgres: TestPostgres;
let api: Awaited<ReturnType<typeof start>>;
/** The same project from code, which no thread can open. */
let inCode: typeof api;
const stops: (() => Promise<unknown>)[] = [];

const fromFiles = (folder = dir) =>
  loadProject({
    dir: folder,
    env: {
      DATABASE_URL: postgres.url,
      PORT: "0",
      DEARLY_API_KEY: ADMIN_KEY,
      DEARLY_OUTBOX: "true",
      DEARLY_LOG_LEVEL: "fatal",
    },
  });

async function start(project: Project) {
  const dearly = await openDearly(project);
  const server = await serve(dearly);
  stops.push(
    () => dearly.close(),
    () => server.close(),
  );
  const client = clientOf(() => server.url);
  return {
    ...client,
    dearly,
    server,
    /** Waits until so many large requests run and wait. */
    has: (running: number, waiting: number) =>
      waitFor(async () =>
        (await client.get("/metrics")).includes(
          `{state="running"} ${running}\ndearly_large_requests{state="waiting"} ${waiting}\n`,
        ),
      ),
    /** Makes a call, and gives a way to hang up on it. */
    begin(path: string, body: unknown) {
      const caller = new AbortController();
      const headers = { authorization: `Bearer ${ADMIN_KEY}`, "content-type": "application/json" };
      fetch(server.url + path, { method: "POST", headers, body: JSON.stringify(body), signal: caller.signal }).catch(
        () => {},
      );
      return () => caller.abort();
    },
  };
}

/** Keeps a table locked while `use` runs, which is given a wait for a thread to meet the lock. */
function withLocked(table: string, use: (met: () => Promise<unknown>) => Promise<void>) {
  return api.dearly.db.transaction(async (transaction) => {
    await transaction.rows(`SET LOCAL idle_in_transaction_session_timeout = 0`);
    await transaction.rows(`LOCK ${table}`);
    await use(() => waitFor(async () => (await lockedThreads()) > 0));
  });
}
const lockedThreads = async () =>
  (
    await api.dearly.db.rows(
      "SELECT FROM pg_stat_activity WHERE application_name = 'dearly-thread' AND wait_event_type = 'Lock'",
    )
  ).length;

beforeAll(async () => {
  postgres = await startPostgres();
  stops.push(() => postgres.stop());
  const project = await fromFiles();
  api = await start(project);
  inCode = await start({ ...project, plugins: { ...project.plugins } });
  const worker = await runWorker(api.dearly, {});
  stops.push(() => worker.stop());
});
afterEach(() => {
  vi.restoreAllMocks();
  for (const name of readdirSync(mark(""))) if (name.endsWith(".held")) free(name.slice(0, -".held".length));
});
afterAll(async () => {
  for (const stop of stops.reverse()) await stop();
});

describe("while a preflight blocks its thread", () => {
  test("small requests and an editor's are answered, an email leaves, and large ones wait or are refused", async () => {
    const long = api.post("/v1/preflight", holding("long"));
    await held("long");

    await api.get("/healthz");
    const code = await api.post("/v1/sends", { ...saying("Your code", 1), preflight: true });
    expect((await api.finished(code.id)).counts.sent).toBe(1);
    expect(threadIn(await api.post("/v1/preflight", saying(WHERE, 1)))).toBe(0);
    const upload = await api.post("/v1/uploads", csvOf("few", 2));
    expect((await api.post("/v1/people/import", { upload: { id: upload.id } })).created).toBe(2);
    const filter = { attribute: { field: "email", operator: "eq", value: "few0@example.com" } };
    expect(threadIn(await api.post("/v1/preflight", { template: saying(WHERE).template, filter }))).toBe(0);
    const large = { email: { ...saying('{{ "" | thread }}').template.email, text: "Hello. ".repeat(20_000) } };
    expect(threadIn(await api.post("/v1/preview", { template: large, context: {} }))).toBeGreaterThan(0);
    expect(await api.post("/v1/check", { template: large })).toEqual(
      await inCode.post("/v1/check", { template: large }),
    );

    const next = api.post("/v1/preflight", saying("Hello"));
    await api.has(1, 1);
    const refused = await api.call("POST", "/v1/sends", saying("Hello"));
    expect([refused.status, refused.body.code, refused.headers.get("retry-after")]).toEqual([503, "busy", "10"]);
    free("long");
    expect([(await long).counts.ready, (await next).counts.ready]).toEqual([MANY, MANY]);
  });

  test("hanging up ends it and removes its copy of the upload, and one that waits never starts", async () => {
    const { id } = await api.post("/v1/uploads", csvOf("stuck"));
    const hangUp = api.begin("/v1/sends", { template: holding("stuck").template, upload: { id }, preflight: true });
    const folder = await held("stuck");
    expect(readdirSync(folder)).toHaveLength(1);
    const leave = api.begin("/v1/preflight", holding("waiter"));
    await api.has(1, 1);
    const before = await api.get("/v1/sends");

    leave();
    await api.has(1, 0);
    hangUp();
    expect((await api.post("/v1/preflight", saying("Hello"))).counts.ready).toBe(MANY);
    expect([existsSync(folder), existsSync(mark("waiter.held"))]).toEqual([false, false]);
    expect(await api.get("/v1/sends")).toEqual(before);
  });
});

test("hanging up also ends the query that a thread waits for", () =>
  withLocked("suppressions", async (met) => {
    const hangUp = api.begin("/v1/preflight", saying("Hello"));
    await met();
    hangUp();
    await waitFor(async () => (await lockedThreads()) === 0);
  }));

test("a thread is used again, and one that crashes fails its own request alone", async () => {
  const where = async () => threadIn(await api.post("/v1/preflight", saying(WHERE)));
  const first = await where();
  expect(first).toBeGreaterThan(0);
  expect(await where()).toBe(first);
  expect((await api.call("POST", "/v1/preflight", saying('{{ "" | crash }}'))).status).toBe(500);
  expect(await where()).toBeGreaterThan(first);
});

test("a few people with a slow template move to a thread", async () => {
  const report = await api.post("/v1/preflight", saying(`{{ "" | slow }}${WHERE}`, 20));
  expect(report.counts.failed).toBe(20);
  expect(threadIn(report)).toBeGreaterThan(0);
});

test.each([
  ["/v1/preflight", saying("{% brand %} {{ loyalty.tier }}"), 200],
  ["/v1/sends", { ...saying("{{ customer.nickname }}"), preflight: true }, 422],
  ["/v1/sends", saying("{% if %}"), 422],
  ["/v1/preflight", { template: "shiped", to: people(MANY) }, 404],
  ["/v1/sends/none/retry", { to: people(MANY) }, 404],
  ["/v1/campaigns/none/broadcasts", { to: people(MANY) }, 404],
  ["/customerio/v1/campaigns/news/triggers", { ids: people(MANY).map(({ n }) => `stranger${n}`) }, 422],
  ["/v1/uploads", "name\n" + "Sam\n".repeat(5000), 422],
])("%s answers from a thread as from the main one: %#", async (path, request, status) => {
  const [there, here] = [await api.call("POST", path, request), await inCode.call("POST", path, request)];
  expect([there.status, there.body]).toEqual([status, here.body]);
});

test("what a thread stores wakes this process's worker", async () => {
  const [wake, wakeJourneys] = [vi.spyOn(api.dearly.queue, "wake"), vi.spyOn(api.dearly.queue, "wakeJourneys")];
  const upload = { id: (await api.post("/v1/uploads", csvOf("stored"))).id };
  expect(await api.post("/v1/people/import", { upload })).toMatchObject({ created: 800, rejected_rows: { bad: 1 } });
  expect((await api.post("/v1/campaigns/news/broadcasts", { upload })).journeys).toBe(801);
  expect(wakeJourneys).toHaveBeenCalled();

  const send = await api.post("/v1/sends", saying("{{ trigger.late }}"));
  expect(wake.mock.calls.flat(2)).not.toEqual([]);
  expect((await api.finished(send.id)).counts.failed).toBe(MANY);
  await api.post(`/v1/sends/${send.id}/retry`, { to: people(MANY), trigger: { late: "Here" } });
  expect((await api.finished(send.id)).counts.sent).toBe(MANY);

  const call = [
    "/customerio/v1/campaigns/news/triggers",
    { emails: people(MANY).map(({ n }) => `stored${n}@example.com`) },
  ] as const;
  const first = await api.post(...call);
  expect(await api.post(...call, { headers: { "x-retry-count": "1" } })).toEqual(first);
});

describe("a server that stops", () => {
  test("refuses the preflights in hand, even one that is stuck", async () => {
    const other = await start(await fromFiles());
    const running = other.call("POST", "/v1/preflight", holding("stopping"));
    await held("stopping");
    const waiting = other.call("POST", "/v1/sends", saying("Hello"));
    await other.has(1, 1);
    await other.server.close();
    for (const { status, body } of [await running, await waiting]) {
      expect([status, body.detail]).toEqual([503, expect.stringContaining("is stopping")]);
    }
  });

  test("finishes a send that it has begun to store, although the caller has gone", async () => {
    const other = await start(await fromFiles());
    let closing: Promise<void> | undefined;
    await withLocked("batches", async (met) => {
      const hangUp = other.begin("/v1/sends", { ...saying("Kept", 321), at: "2099-01-01T00:00:00Z" });
      await met();
      hangUp();
      closing = other.server.close();
      // A preflight that is stuck takes as long to end as this thread would.
      const leave = api.begin("/v1/preflight", holding("beside"));
      await held("beside");
      leave();
      await waitFor(async () => !existsSync(await held("beside")));
    });
    await closing;
    expect((await api.get("/v1/sends")).items[0].counts.queued).toBe(321);
  });
});

describe("the main thread stands in", () => {
  test("for plugins from code, and lets other work run between renders", async () => {
    const slow = saying(`{{ "" | slow }}${WHERE}`, 5000);
    const hangUp = inCode.begin("/v1/preflight", slow);
    await inCode.has(1, 0);
    hangUp();
    await inCode.has(0, 0);
    expect(threadIn(await inCode.post("/v1/preflight", saying(WHERE)))).toBe(0);
  });

  test("for a plugin that was edited since the start, so that a preflight agrees with the worker", async () => {
    const folder = makeProject({ "plugin.mjs": PLUGIN, "dearly.yaml": "plugins: [plugin.mjs]" });
    const other = await start(await fromFiles(folder));
    const warn = vi.spyOn(other.dearly.log, "warn");
    writeFiles(folder, { "plugin.mjs": "export default {};" });
    expect(threadIn(await other.post("/v1/preflight", saying(WHERE)))).toBe(0);
    expect(warn.mock.calls).toEqual([
      [{ error: expect.stringContaining("plugin.mjs has changed") }, expect.any(String)],
    ]);
  });

  test.each([
    [{ title: "Plain" }, true],
    [{ title: () => "A function" }, false],
    [
      new (class Post {
        title = "An instance";
      })(),
      false,
    ],
  ])("for records that cannot be copied: %o", (post, isCopied) => {
    const project = defineProject({ liquid: { records: { post: { 1: post } } } });
    expect(threadHandleOf({ ...api.dearly, project }) !== undefined).toBe(isCopied);
  });
});

describe("with time passing", () => {
  afterEach(() => void vi.useRealTimers());
  const { signal } = new AbortController();

  test("an idle thread ends", async () => {
    const pool = new ThreadPool(api.dearly);
    const thread = (await pool.take(signal))!;
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    pool.giveBack(thread);
    expect(thread.isAlive).toBe(true);
    vi.advanceTimersByTime(120_000);
    expect(thread.isAlive).toBe(false);
  });

  test("a wait for a thread ends in a refusal", async () => {
    const slots = new Slots({ threads: 1, threadQueue: 5, threadWaitMs: 1000 });
    void slots.use(signal, () => new Promise(() => {}));
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const waiting = slots.use(signal, async () => "ran");
    vi.advanceTimersByTime(1000);
    await expect(waiting).rejects.toMatchObject({ status: 503, code: "busy" });
    expect([slots.running, slots.waiting]).toEqual([1, 0]);
  });
});

test.each([
  new DearlyError("conflict", "Taken", { problems: [{ code: "a", message: "b" }], cause: new Error("Why") }),
  new HttpError(422, "would_fail", "No"),
  Object.assign(new pg.DatabaseError("Shutting down", 1, "error"), { code: "57P01" }),
  Object.assign(new Error("Refused"), { code: "ECONNREFUSED" }),
])("an error crosses between threads whole: %s", (error) => {
  const copy = unpackError(structuredClone(packError(error)));
  expect(copy).toBeInstanceOf(error.constructor);
  expect(copy).toMatchObject({ ...error, message: error.message, stack: error.stack });
  expect([String(copy.cause), isTransientError(copy)]).toEqual([String(error.cause), isTransientError(error)]);
});
