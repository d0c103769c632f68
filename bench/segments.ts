// Usage: npm run bench:segments -- [--people 1000000] [--seconds 10]
// Stores five events for each person in the embedded database, and counts behavioural segments through the API. Then it
// posts events to `dearly start`, first with no campaign, and again with 20 segment triggers and many waiting journeys.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import autocannon from "autocannon";
import { parseFilter } from "../shared/audience/filter.js";
import { writeYamlFile } from "../shared/pipeline/runtime/yaml-folder.js";
import { connect, type Database, onlyRow } from "../shared/store/database.js";
import { startEmbedded } from "../shared/store/embedded/server.js";
import { migrate } from "../shared/store/migrate.js";
import { expectCount, whole } from "./support/figures.js";
import { API_KEY, type BenchServer, startServer } from "./support/server.js";

const { values: flags } = parseArgs({
  options: { people: { type: "string", default: "1000000" }, seconds: { type: "string", default: "10" } },
});
const PEOPLE = Number(flags.people);
const WAITING = PEOPLE / 10;
const NAMES = ["viewed", "searched", "added_to_cart", "purchased", "logged_in"];

const COUNTED = [
  "did purchased",
  "did purchased at least 2 times within 30 days where (total > 50)",
  "plan = pro and did added_to_cart within 30 days and not did purchased within 30 days",
  "signed_up_at older than 30 days and not did logged_in within 30 days",
];

/** Four for each name, so that every event that arrives matters to some. */
const LIVE = NAMES.flatMap((name) => [
  `did ${name} at least 5 times`,
  `did ${name} at least 2 times within 7 days where (total > 50)`,
  `plan = pro and did ${name} within 1 day`,
  `signed_up_at within 30 days and not did ${name} within 14 days`,
]);

/** Each purchase of its person wakes it, and none is large enough to end its wait. */
const WAITER = `trigger: broadcast
audience: number <= ${WAITING}
steps: [{ wait_for: { event: purchased, if: awaited.total > 1000, timeout: 30 days } }]`;

const LOAD = `
  SET session_replication_role = replica;
  SET maintenance_work_mem = '512MB';
  SELECT setseed(0.5);
  INSERT INTO people (external_id, email, attributes)
  SELECT 'user-' || n, n || '@example.com', jsonb_build_object('id', 'user-' || n, 'email', n || '@example.com', 'number', n,
    'first_name', 'Ada', 'plan', (ARRAY['free', 'free', 'team', 'pro'])[n % 4 + 1], 'signed_up_at', now() - random() * interval '730 days')
  FROM generate_series(1, ${PEOPLE}) n;
  -- Building an index is far quicker than adding to it.
  ALTER TABLE events DROP CONSTRAINT events_person_id_external_id_key;
  INSERT INTO events (person_id, external_id, name, data, occurred_at)
  SELECT 1 + floor(random() * ${PEOPLE}), 'old-' || n, ('{${NAMES.join()}}'::text[])[n % 5 + 1],
    ('{"sku":"tea","total":' || floor(random() * 100) || '}')::json, now() - (1 - n / ${5 * PEOPLE}::float8) * interval '90 days'
  FROM generate_series(1, ${5 * PEOPLE}) n;
  ALTER TABLE events ADD UNIQUE (person_id, external_id)`;

async function countRows(db: Database, from: string): Promise<number> {
  return onlyRow(await db.rows<{ count: number }>(`SELECT count(*) FROM ${from}`)).count;
}

async function secondsOf(work: () => Promise<unknown>): Promise<string> {
  const began = performance.now();
  await work();
  return ((performance.now() - began) / 1000).toFixed(1);
}

async function until(condition: () => Promise<boolean>): Promise<void> {
  while (!(await condition())) await sleep(100);
}

async function load(db: Database): Promise<void> {
  await migrate(db);
  const session = await db.session();
  for (const sql of [LOAD, "VACUUM ANALYZE", "CHECKPOINT"]) await session.rows(sql);
  await session.close();
}

let posted = 0;

/** Events a second, each for someone anywhere among the people. Every one that was answered must be stored. */
async function eventRate(server: BenchServer, db: Database, seconds: number): Promise<number> {
  const { id } = onlyRow(await db.rows<{ id: number }>("SELECT max(id) AS id FROM events"));
  const body = (n: number): object => ({
    person: { id: `user-${1 + ((n * 104_729) % PEOPLE)}` },
    name: NAMES[n % NAMES.length],
    data: { sku: "tea", total: n % 97 },
  });
  const result = await autocannon({
    url: `${server.url}/v1/events`,
    method: "POST",
    duration: seconds,
    connections: 200,
    headers: { authorization: `Bearer ${API_KEY}`, "content-type": "application/json" },
    requests: [{ setupRequest: (request) => ({ ...request, body: JSON.stringify(body(posted++)) }) }],
  });
  expectCount("errors", result.errors + result.non2xx, 0);
  expectCount("lost events", Math.max(0, result["2xx"] - (await countRows(db, `events WHERE id > ${id}`))), 0);
  return result["2xx"] / result.duration;
}

async function goLive(dir: string, server: BenchServer, db: Database): Promise<void> {
  const write = (folder: string, name: string, source: string): Promise<void> =>
    writeYamlFile(join(dir, folder), { path: `${name}.yaml`, source });
  await write("campaigns", "waiter", WAITER);
  await server.call("/v1/campaigns/waiter/broadcasts", {});
  for (const [place, where] of LIVE.entries()) {
    await write("segments", `s${place}`, `where: ${where}`);
    await write("campaigns", `c${place}`, `trigger: { segment: s${place} }\nsteps: [{ set: { entered: true } }]`);
  }
  await until(async () => (await countRows(db, "trigger_watches WHERE ready")) === LIVE.length);
  await until(async () => (await countRows(db, "journeys WHERE state = 'waiting' AND due_at <= now()")) === 0);
}

async function measure(dir: string, server: BenchServer, db: Database): Promise<void> {
  for (const where of COUNTED) {
    let answer = "";
    const seconds = await secondsOf(
      async () => (answer = await server.call("/v1/people/match", { filter: parseFilter(where) })),
    );
    console.log(`${seconds} s to count ${whole((JSON.parse(answer) as { count: number }).count)}: ${where}`);
  }
  await eventRate(server, db, 3);
  const plain = await eventRate(server, db, Number(flags.seconds));
  console.log(`${whole(plain)} events a second with no campaign`);

  console.log(
    `${await secondsOf(() => goLive(dir, server, db))} s to start ${whole(WAITING)} journeys and watch ${LIVE.length} segments`,
  );
  await eventRate(server, db, 3);
  const live = await eventRate(server, db, Number(flags.seconds));
  console.log(`${whole(live)} events a second with those, which is ${Math.round((100 * live) / plain)}%`);
  const lag = await secondsOf(() => until(async () => (await countRows(db, "changed_people")) === 0));
  console.log(
    `${lag} s later all had been checked, and ${whole(await countRows(db, "journeys WHERE campaign <> 'waiter'"))} had entered a segment`,
  );
  expectCount(
    "waiting journeys",
    await countRows(db, "journeys WHERE campaign = 'waiter' AND state = 'waiting'"),
    WAITING,
  );
}

const dir = await mkdtemp(join(tmpdir(), "dearly-bench-"));
await writeFile(join(dir, "dearly.yaml"), "api: { limits: { requests_per_second: 1000000 } }\n");
const postgres = await startEmbedded(join(dir, ".dearly"));
const db = await connect(postgres.url);
let server: BenchServer | undefined;
try {
  console.log(`The load, the server, its worker and PostgreSQL share ${availableParallelism()} cores.`);
  console.log(`${await secondsOf(() => load(db))} s to store ${whole(PEOPLE)} people and ${whole(5 * PEOPLE)} events`);
  server = await startServer("start", dir);
  await measure(dir, server, db);
} finally {
  await server?.stop();
  await db.close();
  await postgres.release();
  await rm(dir, { recursive: true, force: true, maxRetries: 5 });
}
