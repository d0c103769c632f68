import { afterAll, beforeAll, expect, test } from "vitest";
import { connect, type Database } from "../../shared/store/database.js";
import { migrate } from "../../shared/store/migrate.js";
import { campaign } from "../campaigns/files.js";
import { type RunningCli, spawnCli } from "../support/cli.js";
import { startPostgres, type TestPostgres } from "../support/postgres.js";
import { makeProject } from "../support/project.js";
import { waitFor } from "../support/wait.js";

const PEOPLE = 300;
const steps = [{ wait: "1 day" }];
// Ten minutes ago, and not again while the test runs.
const RUN = new Date(Date.now() - 600_000);
const cwd = makeProject({
  "segments/pros.yaml": "where: plan = pro",
  ...campaign("daily", {
    trigger: { schedule: `${RUN.getUTCMinutes()} ${RUN.getUTCHours()} * * *` },
    audience: "all",
    steps,
  }),
  ...campaign("entered", { trigger: { segment: "pros" }, steps }),
  ...campaign("renewal", { trigger: { date: "renews_at" }, steps }),
});

let postgres: TestPostgres;
let db: Database;
let workers: RunningCli[] = [];
const startTwo = () =>
  (workers = [1, 2].map(() =>
    spawnCli(["worker"], { cwd, env: { DATABASE_URL: postgres.url, DEARLY_OUTBOX: "true" } }),
  ));
const stopBoth = (signal?: NodeJS.Signals) => Promise.all(workers.map((worker) => worker.stop(signal)));
const count = async (from: string) => (await db.rows(`SELECT FROM ${from}`)).length;

beforeAll(async () => {
  postgres = await startPostgres();
  db = await connect(postgres.url);
  await migrate(db);
  await db.rows("INSERT INTO people (external_id) SELECT generate_series(1, $1)", [PEOPLE]);
});

afterAll(async () => {
  await stopBoth();
  await db.close();
  await postgres.stop();
});

test("with two workers that are cut off and killed as they start journeys, each trigger fires once", async () => {
  startTwo();
  await waitFor(async () => (await count("trigger_watches WHERE ready")) === 2);

  // This lock stops the workers in the middle of their transactions, and lets them poll.
  const holder = await db.session();
  await holder.rows("BEGIN; LOCK campaign_versions IN SHARE MODE");
  await db.transaction(async (transaction) => {
    // As after an outage in which the schedule missed five runs.
    await transaction.rows("UPDATE trigger_watches SET since = now() - interval '5 days'");
    await transaction.rows("UPDATE people SET attributes = $1", [{ plan: "pro", renews_at: RUN }]);
  });
  const blocked = "pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'INSERT INTO campaign_versions%'";
  await waitFor(async () => (await count(blocked)) === 2);
  await db.rows(`SELECT pg_terminate_backend(pid, 5000) FROM ${blocked}`);
  await waitFor(async () => (await count(blocked)) === 2);
  await stopBoth("SIGKILL");
  await holder.close();
  expect(await count("journeys")).toBe(0);

  startTwo();
  await waitFor(async () => (await count("journeys")) >= 3 * PEOPLE);
  // Both have time to repeat themselves while everyone is checked twice more.
  for (const seats of [1, 2]) {
    await db.rows("UPDATE people SET attributes = attributes || $1", [{ seats }]);
    await waitFor(async () => (await count("changed_people")) === 0);
  }
  await stopBoth();
  const started = await db.rows(
    "SELECT campaign, count(*), count(DISTINCT person_id) AS people FROM journeys GROUP BY 1 ORDER BY 1",
  );
  expect(started).toEqual(
    ["daily", "entered", "renewal"].map((name) => ({ campaign: name, count: PEOPLE, people: PEOPLE })),
  );
  expect(await db.rows("SELECT trigger FROM trigger_runs")).toEqual([
    { trigger: { scheduled_at: `${RUN.toISOString().slice(0, 16)}:00.000Z` } },
  ]);
});
