// Usage: npm run bench:growth -- [--deliveries 100000]
// Times the API's lists and counts with that many deliveries and with ten times as many, and then prunes them all.
import { parseArgs } from "node:util";
import { defineProject, openDearly } from "../shared/index.js";
import type { Database } from "../shared/store/database.js";
import { countAllDeliveries, foldCounts } from "../shared/store/sends/counts.js";
import { pruneSome } from "../shared/store/sends/prune.js";
import { identify, byEvents, bySingleSends } from "./send/triggered.js";
import { startSink } from "./send/sink.js";
import { expectCount, median, whole } from "./support/figures.js";
import { BenchProject } from "./support/project.js";
import { readReceipt } from "./support/receipt.js";
import { type BenchServer, startServer } from "./support/server.js";

const { values } = parseArgs({ options: { deliveries: { type: "string", default: "100000" } } });
const SMALL = Number(values.deliveries);
/** Half are single sends and half a campaign's. They go through the real pipeline, and are then copied. */
const SEED = 1000;
const TIMINGS = 31;

const PATHS = [
  "/metrics",
  "/v1/queue",
  "/v1/sends",
  "/v1/sends?template=receipt",
  "/v1/sends?campaign=receipts",
  "/v1/sends?campaign=absent",
  "/v1/deliveries",
  ...["queued", "sending", "sent", "failed", "skipped", "uncertain"].map((status) => `/v1/deliveries?status=${status}`),
  "/v1/deliveries?reason=missing_data",
  "/v1/deliveries?channel=sms",
  "/v1/deliveries?provider=absent",
  "/v1/deliveries?to=person7@",
  "/v1/outbox",
  "/v1/campaigns",
  "/v1/campaigns/receipts",
  "/v1/campaigns/receipts/journeys",
  "/v1/campaigns/receipts/journeys?state=failed",
];

/** For each table, the columns in which copy number `n` differs from the seed. The seed's ids are below a million. */
const COPIES: Record<string, Record<string, string>> = {
  sends: { id: "id || n", position: "position + n * 1e6" },
  batches: { id: "id + n * 1e6", send_id: "send_id || n" },
  deliveries: {
    id: "id + n * 1e6",
    batch_id: "batch_id + n * 1e6",
    send_id: "send_id || n",
    address: "n || address",
    address_key: "n || address_key",
  },
  delivery_events: { id: "id + n * 1e6", delivery_id: "delivery_id + n * 1e6", send_id: "send_id || n" },
  journeys: { id: "id + n * 1e6" },
};

async function grow(db: Database, from: number, to: number): Promise<void> {
  for (const [table, changes] of Object.entries(COPIES)) {
    const columns = await db.rows<{ name: string }>(
      "SELECT attname AS name FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
      [table],
    );
    await db.rows(
      `INSERT INTO ${table} OVERRIDING SYSTEM VALUE SELECT ${columns.map(({ name }) => changes[name] ?? name).join(", ")}
       FROM generate_series($1::integer, $2) n, (SELECT * FROM ${table} WHERE ${table === "sends" ? "position" : "id"} < 1e6) seed ORDER BY n`,
      [from / SEED, to / SEED - 1],
    );
  }
  // What autovacuum and upkeep would have done over the months.
  await foldCounts(db);
  await db.rows("VACUUM ANALYZE");
  expectCount(
    "deliveries",
    Object.values(await countAllDeliveries(db)).reduce((sum, count) => sum + count),
    to,
  );
}

async function timeEach(server: BenchServer): Promise<number[]> {
  const timings = PATHS.map((): number[] => []);
  for (let round = 0; round < TIMINGS; round++) {
    for (const [place, path] of PATHS.entries()) {
      const startedAt = performance.now();
      await server.call(path);
      timings[place]?.push(performance.now() - startedAt);
    }
  }
  return timings.map(median);
}

async function seed(server: BenchServer, db: Database): Promise<void> {
  const places = Array.from({ length: SEED / 2 }, (_, place) => place);
  await identify(server, places);
  await bySingleSends(server, receipt, places.slice(10));
  await bySingleSends(server, { ...receipt, trigger: {} }, places.slice(0, 10));
  // One at a time, as most events come, so that few share a send.
  for (const place of places) await byEvents(server, receipt, [place]);
  await sink.until(SEED - 10);
  while ((await db.rows("SELECT FROM batches WHERE due_at IS NOT NULL LIMIT 1")).length > 0);
}

const receipt = readReceipt("bench/receipt");
const sink = await startSink();
const project = new BenchProject(receipt, 0, { url: sink.url });
const dearly = await openDearly(defineProject({ dir: project.dir }));
const server = await startServer("start", project.dir);
try {
  await seed(server, dearly.db);
  await grow(dearly.db, SEED, SMALL);
  await timeEach(server);
  const before = await timeEach(server);
  await grow(dearly.db, SMALL, SMALL * 10);
  const after = await timeEach(server);
  const rowOf = (small = 0, large = 0): object => ({
    [`ms at ${whole(SMALL)}`]: small.toFixed(1),
    [`ms at ${whole(SMALL * 10)}`]: large.toFixed(1),
    ratio: (large / small).toFixed(2),
  });
  console.table(Object.fromEntries(PATHS.map((path, place) => [path, rowOf(before[place], after[place])])));

  const startedAt = performance.now();
  while (await dearly.db.transaction((transaction) => pruneSome(transaction, 0)));
  const seconds = (performance.now() - startedAt) / 1000;
  expectCount("deliveries left", (await dearly.db.rows("SELECT FROM deliveries LIMIT 1")).length, 0);
  console.log(`Retention removed ${whole((SMALL * 10) / seconds)} deliveries a second`);
} finally {
  await server.stop();
  await dearly.close();
  sink.stop();
  project.remove();
}
