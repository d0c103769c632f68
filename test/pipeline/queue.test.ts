import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { describe, expect, it, onTestFinished } from "vitest";
import { DAY } from "../../shared/core/duration.js";
import { repeat } from "../../shared/pipeline/runtime/timing.js";
import { needs } from "../support/needs.js";
import { hasRedis, startRedis, type TestRedis } from "../support/redis.js";
import { startRedisCluster } from "../support/redis-cluster.js";
import { waitFor } from "../support/wait.js";
import { counts, onBothQueues, people, usePipeline } from "./harness.js";

const install = usePipeline();
const QUEUE_CONNECTIONS =
  "FROM pg_stat_activity WHERE datname = current_database() AND application_name <> 'dearly' AND backend_type = 'client backend'";

it("a queue in PostgreSQL survives broken connections, and leaves none open, at any moment of its life", async () => {
  const { dearly, open } = await install();
  for (const breaks of [true, false]) {
    for (const ageMs of [0, 1, 2, 4, 8, 12, 16, 24, 32, 48]) {
      const other = await open();
      const listener = await other.queue.listen(() => {});
      // Not a wait for anything: it picks the step of starting at which the end comes.
      await sleep(ageMs);
      const breaking = breaks && dearly.db.rows(`SELECT pg_terminate_backend(pid) ${QUEUE_CONNECTIONS}`);
      await Promise.all([breaking, listener.close()]);
      await other.close();
    }
  }
  const left = () => dearly.db.rows(`SELECT query ${QUEUE_CONNECTIONS}`);
  await waitFor(async () => (await left()).length === 0, { timeoutMs: 8000 }).catch(() => undefined);
  expect(await left()).toEqual([]);
});

const due = (batch: number) => ({ batch, route: "mail", priority: 1 });
const counting = (everyMs: number, count: () => void) => [{ id: "count", everyMs, run: async () => count() }];

/** A log whose warnings a test can read. */
function warningLog() {
  const warnings: string[] = [];
  return { warnings, log: pino({ level: "warn" }, { write: (line) => void warnings.push(line) }) };
}

onBothQueues("dispatch", (backend) => {
  it("names each batch once to a listener here, at once, and once to a listener elsewhere", async () => {
    const { dearly, open } = await install({ backend });
    const heard = { here: [] as number[], there: [] as number[] };
    const here = await dearly.queue.listen(({ batch }) => heard.here.push(batch));
    dearly.queue.wake([due(1), due(2)]);
    expect(heard.here).toEqual([1, 2]);
    // Once those two jobs are in the queue, a third is taken after them.
    await dearly.queue.check();
    const other = await open();
    other.queue.wake([due(3)]);
    await waitFor(() => heard.here.includes(3));
    await here.close();

    await other.queue.listen(({ batch }) => heard.there.push(batch));
    for (let batch = 4; batch < 154; batch++) dearly.queue.wake([due(batch)]);
    await waitFor(() => heard.there.length >= 150);
    expect(heard.here).toEqual([1, 2, 3]);
    expect(heard.there.toSorted((a, b) => a - b)).toEqual(Array.from({ length: 150 }, (_, place) => place + 4));
  });

  it("wakes journeys here at once, and elsewhere through the queue", async () => {
    const { dearly, open } = await install({ backend });
    const woken: string[] = [];
    const other = await open();
    await other.queue.listen(() => woken.push("batches"));
    other.queue.listenForJourneys(() => woken.push("journeys"));
    dearly.queue.wakeJourneys();
    await waitFor(() => woken.length > 0);
    other.queue.wakeJourneys();
    expect(woken).toEqual(["journeys", "journeys"]);
  });

  it("runs each scheduled round in one process", async () => {
    const { dearly, open } = await install({ backend });
    const EVERY_MS = 200;
    const began = Date.now();
    let rounds = 0;
    const processes = [dearly, await open(), await open()];
    const schedules = processes.map(({ queue }) =>
      queue.schedule(
        "count",
        counting(EVERY_MS, () => rounds++),
      ),
    );
    expect(rounds).toBe(processes.length);
    await waitFor(() => rounds >= processes.length + 15);
    await Promise.all(schedules.map((schedule) => schedule.close()));
    // Each process may add a round as it sets the schedule up. A slow machine can only make the limit more generous.
    expect(rounds - processes.length).toBeLessThanOrEqual((Date.now() - began) / EVERY_MS + processes.length);
  });
});

it("a wake-up cuts a poll's pause short, and one that comes during a step is not lost", async () => {
  let steps = 0;
  const polling = repeat({ name: "Polling", everyMs: DAY, ...warningLog() }, async () => {
    if (++steps === 2) polling.wake();
  });
  await waitFor(() => steps === 1);
  polling.wake();
  await waitFor(() => steps === 3);
  await polling.stop();
  expect(steps).toBe(3);
});

it("gathers a burst of announcements into a few jobs", async () => {
  const { dearly } = await install();
  for (let batch = 1; batch <= 5000; batch++) dearly.queue.wake([due(batch)]);
  await dearly.queue.close();
  const jobs = await waitFor(async () => (await dearly.db.rows("SELECT FROM bullmq.job")).length);
  expect(jobs).toBeLessThan(20);
});

describe.runIf(needs("redis-server", hasRedis, "the queue through Redis's faults"))("a queue in Redis", () => {
  async function ownRedis(): Promise<TestRedis> {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    return redis;
  }
  /** ERR is left out, since an older server answers it to each client that greets it. */
  const errorsOf = async (redis: TestRedis) =>
    [...String(await redis.call("info", "errorstats")).matchAll(/(?<!_ERR:)count=(\d+)/g)].reduce(
      (sum, [, n]) => sum + +n!,
      0,
    );

  it("that is down at the start stops no send, is warned of, and is used once it is up", async () => {
    const redis = await ownRedis();
    await redis.stop();
    const { open, work, enqueue, finished } = await install({ redis_url: redis.url });
    const { warnings, log } = warningLog();
    const other = await open({}, { log });
    await work(other);
    expect((await finished(await enqueue(people(3)))).counts).toEqual(counts({ sent: 3 }));
    await waitFor(() => warnings.some((line) => /Cannot use Redis.*ECONNREFUSED.*REDIS_URL/.test(line)));
    await expect(other.queue.check()).rejects.toThrow(/Cannot use Redis/);

    let woken = false;
    other.queue.listenForJourneys(() => (woken = true));
    await redis.restart();
    const third = await open();
    await waitFor(() => (third.queue.wakeJourneys(), woken));
  });

  it("keeps a schedule through a flush, a restart and an outage", async () => {
    const redis = await ownRedis();
    const { dearly } = await install({ redis_url: redis.url });
    let rounds = 0;
    const schedule = dearly.queue.schedule(
      "count",
      counting(100, () => rounds++),
    );
    const isScheduled = async () => ((await redis.call("keys", "*-count:repeat")) as string[]).length > 0;
    for (const fault of ["flush", "restart", "stop"] as const) {
      await waitFor(isScheduled);
      await redis[fault]();
      if (fault !== "stop") await waitFor(isScheduled);
      const before = rounds;
      await waitFor(() => rounds > before + 2);
    }
    await schedule.close();
  });

  it("keeps apart the jobs of two installations", async () => {
    const [first, second] = [await install({ backend: "redis" }), await install({ backend: "redis" })];
    const heard: number[] = [];
    first.dearly.queue.wake([due(1)]);
    await first.dearly.close();
    await second.dearly.queue.listen(({ batch }) => heard.push(batch));
    (await second.open()).queue.wake([due(2)]);
    await waitFor(() => heard.length > 0);
    expect(heard).toEqual([2]);
  });

  it("that refuses every job is not asked again and again, and fails the check", async () => {
    const redis = await ownRedis();
    const { dearly, work, enqueue, finished } = await install({ redis_url: redis.url });
    await redis.call("acl", "setuser", "default", "-eval", "-evalsha");
    const began = Date.now();
    await work();
    await waitFor(async () => (await errorsOf(redis)) > 0);
    expect((await finished(await enqueue(people(1)))).counts).toEqual(counts({ sent: 1 }));
    await expect(dearly.queue.check()).rejects.toThrow(/Cannot use Redis: NOPERM/);
    expect(await errorsOf(redis)).toBeLessThan(20 + (Date.now() - began) / 50);
  });

  it.each([1, 2])("works on a cluster of %i", async (size) => {
    const nodes = await startRedisCluster(size);
    onTestFinished(async () => void (await Promise.all(nodes.map((node) => node.stop()))));
    const { dearly, open } = await install({ redis_url: nodes[0]!.url });
    const { warnings, log } = warningLog();
    const other = await open({}, { log });
    await other.queue.check();

    let [heard, rounds] = [0, 0];
    await other.queue.listen(({ batch }) => (heard = batch));
    const schedule = other.queue.schedule(
      "count",
      counting(100, () => rounds++),
    );
    dearly.queue.wake([due(7)]);
    await waitFor(() => heard === 7 && rounds > 2);
    await schedule.close();
    expect(warnings).toEqual([]);
    expect(await errorsOf(nodes.at(-1)!)).toBe(0);
  });
});
