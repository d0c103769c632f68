// Usage: npm run bench:api -- [--seconds 10] [--connections 200] [--only NAME] [--with-worker]
// Starts `dearly serve` on an empty embedded database, with commits flushed to disk, and loads it over loopback.
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import autocannon from "autocannon";
import { connect, type Database, onlyRow } from "../shared/store/database.js";
import { startEmbedded } from "../shared/store/embedded/server.js";
import { API_KEY, startServer } from "./support/server.js";

interface Scenario {
  name: string;
  path: string;
  body(n: number): object;
  /** Counts what the calls stored, to check that every 2xx is in the database. */
  stored: string;
}

/** Each warm-up makes this many calls, so the first stores the people that events and sends are spread over. */
const PEOPLE = 10_000;

const TEMPLATE = {
  "template.yaml": 'kind: transactional\nemail: { from: "shop@example.com", subject: "Order {{ trigger.order }}" }\n',
  "email.html": "<p>Hello {{ customer.first_name }}, order {{ trigger.order }} has left.</p>",
};

const SCENARIOS: Scenario[] = [
  {
    name: "identify",
    path: "/v1/people",
    body: (n) => ({
      id: `user-${n}`,
      email: `user-${n}@example.com`,
      attributes: { first_name: "Ada", plan: "pro", seats: n % 50 },
    }),
    stored: "SELECT count(*) FROM people",
  },
  {
    name: "event",
    path: "/v1/events",
    body: (n) => ({
      person: { id: `user-${n % PEOPLE}` },
      name: "purchased",
      id: n,
      data: { total: 19.5, sku: "tea" },
    }),
    stored: "SELECT count(*) FROM events",
  },
  {
    name: "send",
    path: "/v1/sends",
    body: (n) => ({ template: "shipped", to: { id: `user-${n % PEOPLE}` }, trigger: { order: n } }),
    stored: "SELECT count(*) FROM deliveries WHERE attributes ->> 'email' IS NULL",
  },
  {
    name: "customerio-send",
    path: "/customerio/v1/send/email",
    body: (n) => ({
      transactional_message_id: "shipped",
      identifiers: { id: `user-${n % PEOPLE}` },
      to: `user-${n % PEOPLE}@example.com`,
      message_data: { order: n },
    }),
    stored: "SELECT count(*) FROM deliveries WHERE attributes ->> 'email' IS NOT NULL",
  },
];

const { values: flags } = parseArgs({
  options: {
    seconds: { type: "string", default: "10" },
    connections: { type: "string", default: "200" },
    only: { type: "string" },
    "with-worker": { type: "boolean", default: false },
  },
});

async function measure(scenario: Scenario, url: string, db: Database): Promise<Record<string, number | string>> {
  let calls = 0;
  const load = (extent: { amount: number } | { duration: number }): Promise<autocannon.Result> =>
    autocannon({
      url: url + scenario.path,
      ...extent,
      connections: Number(flags.connections),
      method: "POST",
      headers: { authorization: `Bearer ${API_KEY}`, "content-type": "application/json" },
      requests: [{ setupRequest: (request) => ({ ...request, body: JSON.stringify(scenario.body(calls++)) }) }],
    });

  const warmUp = await load({ amount: PEOPLE });
  const result = await load({ duration: Number(flags.seconds) });
  const { count } = onlyRow(await db.rows<{ count: number }>(scenario.stored));
  return {
    call: scenario.name,
    "requests/s": Math.round(result["2xx"] / result.duration),
    "p50 ms": result.latency.p50,
    "p99 ms": result.latency.p99,
    errors: warmUp.errors + warmUp.non2xx + result.errors + result.non2xx,
    "answered but not stored": Math.max(0, warmUp["2xx"] + result["2xx"] - count),
  };
}

const dir = await mkdtemp(join(tmpdir(), "dearly-bench-"));
const stops: (() => Promise<unknown>)[] = [() => rm(dir, { recursive: true, force: true, maxRetries: 5 })];
try {
  await mkdir(join(dir, "templates/shipped"), { recursive: true });
  for (const [name, text] of Object.entries(TEMPLATE)) await writeFile(join(dir, "templates/shipped", name), text);
  // So that the server is measured, and not its rate limit.
  await writeFile(join(dir, "dearly.yaml"), "api: { limits: { requests_per_second: 1000000 } }\n");

  const postgres = await startEmbedded(join(dir, ".dearly"));
  stops.push(() => postgres.release());
  const server = await startServer(flags["with-worker"] ? "start" : "serve", dir);
  stops.push(() => server.stop());
  const db = await connect(postgres.url);
  stops.push(() => db.close());

  const rows = [];
  for (const scenario of SCENARIOS.filter(({ name }) => name === (flags.only ?? name))) {
    rows.push(await measure(scenario, server.url, db));
  }
  console.log(
    `${flags.connections} connections for ${flags.seconds} s each. The load, the server and PostgreSQL share ${availableParallelism()} cores.`,
  );
  console.table(rows);
  if (rows.some((row) => row.errors || row["answered but not stored"])) process.exitCode = 1;
} finally {
  for (const stop of stops.reverse()) await stop();
}
