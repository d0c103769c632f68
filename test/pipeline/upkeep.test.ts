import { expect, it } from "vitest";
import { serve } from "../../services/api/server.js";
import type { Dearly } from "../../shared/index.js";
import { pruning } from "../../shared/pipeline/upkeep/prune.js";
import { requeueFailed } from "../../shared/store/campaigns/control.js";
import { isFirstSight } from "../../shared/store/results/callbacks.js";
import { waitFor } from "../support/wait.js";
import { onBothQueues, people, usePipeline } from "./harness.js";

const install = usePipeline();

/** One of each kind of row that is 40 days old, and one that is new. */
const HISTORY = `
  INSERT INTO people (external_id) VALUES ('mei');
  CREATE TEMP VIEW ages AS SELECT name, now() - age::interval AS at FROM (VALUES ('old', '40 days'), ('new', '0')) a (name, age);
  INSERT INTO events (person_id, external_id, name, data, occurred_at, created_at)
    SELECT id, ages.name, 'paid', '{}', at, at FROM people, ages;
  INSERT INTO callbacks_seen SELECT name, at FROM ages;
  INSERT INTO trigger_runs (campaign, trigger, created_at) SELECT name, '{}', at FROM ages;
  INSERT INTO journeys (campaign, version_id, run_id, state, step, due_at, once_key, event, problems, updated_at)
    SELECT name || ' ' || kind, 1, (SELECT id FROM trigger_runs WHERE campaign = name AND kind = 'failed'), state, 1,
      CASE WHEN state = 'waiting' THEN now() + '1 day' END, once_key, CASE WHEN state <> 'done' THEN '{"card": 4242}'::json END,
      CASE WHEN state = 'failed' THEN '[{"code": "type", "message": "4242 is no date"}]'::jsonb END, at
    FROM ages, (VALUES ('done', 'done', NULL), ('waiting', 'waiting', NULL), ('failed', 'failed', NULL),
      ('failed once', 'failed', 'mei')) kinds (kind, state, once_key);
  DROP VIEW ages`;

async function stored({ db }: Dearly): Promise<string[]> {
  const rows = await db.rows<{ item: string }>(
    `SELECT 'event ' || external_id AS item FROM events UNION ALL SELECT 'callback ' || digest FROM callbacks_seen
     UNION ALL SELECT 'run ' || campaign FROM trigger_runs UNION ALL SELECT 'journey ' || campaign FROM journeys
     UNION ALL SELECT 'data ' || campaign FROM journeys j WHERE concat(event, problems) LIKE '%4242%'
     UNION ALL SELECT 'send' FROM sends`,
  );
  return rows.map(({ item }) => item).sort();
}

const prune = (dearly: Dearly) => pruning(dearly).run(new AbortController().signal);
const FAILED_DATA = ["data old failed", "data old failed once"];

it.each([
  [{}, []],
  [{ retention: "30d" }, ["send"]],
  [{ event_retention: "30d" }, ["event old"]],
  [{ callback_retention: "30d" }, ["callback old"]],
  [{ failed_journey_retention: "30d" }, FAILED_DATA],
  [{ journey_retention: "30d" }, [...FAILED_DATA, "journey old done", "journey old failed", "run old"]],
  [{ journey_retention: "30d", failed_journey_retention: "60d" }, ["journey old done"]],
])("with %j, pruning deletes only %j", async (settings, deleted) => {
  const { dearly, open, work, enqueue, finished } = await install();
  const worker = await work();
  await finished(await enqueue(people(1)));
  await worker.stop();
  await dearly.db.rows(`${HISTORY}; UPDATE sends SET created_at = now() - interval '40 days';
    UPDATE batches SET finished_at = now() - interval '40 days'`);

  const before = await stored(dearly);
  await prune(await open(settings));
  const after = await stored(dearly);
  expect(before.filter((item) => !after.includes(item))).toEqual(deleted);
});

it("a failed journey whose data is gone stays failed, says why, and is not retried", async () => {
  const { dearly } = await install({ failed_journey_retention: "30d" });
  await dearly.db.rows(HISTORY);
  await prune(dearly);
  const retried = (campaign: string) => requeueFailed(dearly.db, campaign, { uncertain: true });
  expect([await retried("old failed"), await retried("new failed")]).toEqual([0, 1]);
  expect(await dearly.db.rows("SELECT state, problems FROM journeys WHERE campaign = 'old failed'")).toEqual([
    { state: "failed", problems: [{ code: "expired", message: expect.stringContaining("failed_journey_retention") }] },
  ]);
});

it("by default, callbacks are forgotten after 90 days, however many there are", async () => {
  const { dearly } = await install();
  await isFirstSight(dearly.db, ["recent"]);
  await dearly.db.rows(
    "INSERT INTO callbacks_seen SELECT n, now() - interval '91 days' FROM generate_series(1, 12000) n",
  );
  await prune(dearly);
  expect(await dearly.db.rows("SELECT count(*) FROM callbacks_seen")).toEqual([{ count: 1 }]);
  expect(await isFirstSight(dearly.db, ["recent"])).toBe(false);
});

onBothQueues("upkeep", (backend) => {
  it("goes on, round after round, with an API alone", async () => {
    const { dearly } = await install({ backend, port: 0, event_retention: "1s" });
    const server = await serve(dearly);
    for (const id of ["first", "second", "third"]) {
      await dearly.db.rows("INSERT INTO uploads VALUES ($1, 'people.csv', 0, now())", [id]);
      await waitFor(async () => (await dearly.db.rows("SELECT FROM uploads")).length === 0);
    }
    await server.close();
    expect(await dearly.db.rows("SELECT FROM pg_inherits WHERE inhparent = 'delivery_events'::regclass")).toHaveLength(
      3,
    );
  });
});
