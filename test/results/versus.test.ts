import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cancelSend, getReport, getSend, listDeliveries, preflight, retrySend, send } from "../../shared/index.js";
import { findRepeats } from "../../shared/pipeline/sends/repeats.js";
import { updateSend } from "../../shared/pipeline/sends/update.js";
import { countOutcomes } from "../../shared/pipeline/upkeep/outcomes.js";
import { withWinners } from "../../shared/pipeline/worker/winner.js";
import { readMigrations } from "../../shared/store/migrate.js";
import { claimBatches } from "../../shared/store/sends/leases.js";
import { logResults } from "../../shared/store/sends/result-log.js";
import { runHere } from "../cli/harness.js";
import { listOf, people, usePipeline } from "../pipeline/harness.js";
import { makeProject, writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";

const install = usePipeline();

const arm = (name: string, subject = name, more = "") => ({
  [`templates/${name}/template.yaml`]: `${more}\nemail: { from: shop@example.com, subject: "${subject}" }`,
  [`templates/${name}/email.html`]: '<a href="https://shop.example.com/">Shop</a>',
});
const FILES = {
  ...arm("a"),
  ...arm("b"),
  ...arm("needy", "{{ customer.city }}"),
  ...arm("shy", "{% skip 'Not today' %}"),
  ...arm("long"),
  "templates/long/email.html": '{% for n in (1..800) %}<a href="https://shop.example.com/">Shop</a>{% endfor %}',
  ...arm("receipt", "Thanks", "kind: transactional"),
};

async function shop(settings = {}) {
  const installed = await install({ dir: makeProject(FILES), tracking: true, ...settings });
  const { dearly, smtp } = installed;
  const start = async (count: number, request = {}) =>
    (await send(dearly, { template: "a", versus: ["b"], audience: listOf(people(count)), ...request })).send.id;
  const subjects = () => {
    const all = smtp.received.map(({ raw }) => /^Subject: (.*)\r/m.exec(raw.toString())[1]);
    return Object.fromEntries(
      [...new Set(all)].map((subject) => [subject, all.filter((own) => own === subject).length]),
    );
  };
  return { ...installed, start, subjects };
}

test("the rest wait through a restart, and get the winner once", async () => {
  const { dearly, work, open, start, subjects, finished, recipients } = await shop();
  const id = await start(300, { test: { percent: 20, pickAfterMs: 1500 } });
  const first = await work();
  await waitFor(async () => (await getSend(dearly, id)).counts.sent === 60);
  await first.stop();
  expect(subjects()).toEqual({ a: 30, b: 30 });

  const { items } = await listDeliveries(dearly, { send: id, status: "sent", limit: 100 });
  const clicks = items
    .filter(({ template }) => template === "b")
    .slice(0, 15)
    .map((one) => ({ deliveryId: Number(one.id), type: "clicked" }));
  await logResults(dearly.db, clicks);
  await Promise.all([work(await open()), work(await open())]);
  await finished(id);
  expect(subjects()).toEqual({ a: 30, b: 270 });
  expect(new Set(recipients()).size).toBe(300);

  const { arms, tests, counts } = await getReport(dearly, { send: id });
  expect(counts).toMatchObject({ sent: 300, clicked: 15 });
  expect(arms).toMatchObject([
    { name: "a", size: 30, rate: 0 },
    { name: "b", size: 30, rate: 0.5 },
  ]);
  expect(tests).toMatchObject([{ winner: "b", pickAt: null }]);
  expect((await getReport(dearly, { template: "b" })).counts).toMatchObject({ sent: 270, clicked: 15 });
  expect((await getReport(dearly, { template: "a" })).counts).toMatchObject({ sent: 30, clicked: 0 });
});

test("arms that go out late still get their time, and with no clear winner the rest get the first", async () => {
  const { dearly, work, start, subjects, finished, deliveries } = await shop();
  const id = await start(20, { test: { percent: 50, pickAfterMs: 600 } });
  await waitFor(async () => (await getReport(dearly, { send: id })).tests[0].pickAt < new Date());
  await work();
  await finished(id);
  expect(subjects()).toEqual({ a: 15, b: 5 });
  const [picked] = (await getReport(dearly, { send: id })).tests;
  expect(picked.verdict).toBe("There is no clear winner by clicks. The rest get a.");
  const ends = (await deliveries(id)).map(({ finishedAt }) => Number(finishedAt));
  expect(picked.pickedAt - Math.min(...ends)).toBeGreaterThan(500);
});

test("a pick that is put off takes all who wait out of the way of other sends", async () => {
  const { dearly, start } = await shop();
  await start(1000, { test: { percent: 10 } });
  await dearly.db.rows(`UPDATE send_tests SET pick_at = now();
    UPDATE batches SET due_at = now() + CASE arm WHEN -1 THEN interval '0' ELSE '1 minute' END`);
  const claim = () => claimBatches(dearly.db, { workerId: 1, route: "mail", upToPriority: 9, deliveries: 1 });
  const claimed = await claim();
  expect(claimed).toHaveLength(1);
  expect(await withWinners(dearly, claimed)).toEqual([]);
  expect(await claim()).toEqual([]);
});

test("each person has had the template of their own arm, and a test is not moved, even one of like arms", async () => {
  const { dearly, start } = await shop();
  await start(10);
  for (const template of ["a", "b"])
    expect(await findRepeats(dearly, { template, audience: listOf(people(10)) }, 60_000)).toMatchObject({ reached: 5 });

  const id = await start(10, { versus: ["a"], test: { percent: 20 }, at: "2099-01-01T00:00Z" });
  await expect(updateSend(dearly, id, { at: "now" })).rejects.toThrow("compares templates");
});

test("cancelling reaches those who wait", async () => {
  const { dearly, start } = await shop();
  const id = await start(10, { test: { percent: 20 } });
  expect((await cancelSend(dearly, id)).counts).toMatchObject({ skipped: 10, queued: 0 });
});

test("preflight covers every arm, and a retry gives each its own newest version", async () => {
  const { dearly, work, start, subjects, finished } = await shop();
  const { counts, groups } = await preflight(dearly, {
    template: "a",
    versus: ["needy"],
    audience: listOf(people(10)),
  });
  expect([counts.failed, groups[0].problem.file]).toEqual([10, "templates/needy/template.yaml"]);
  expect(
    (await preflight(dearly, { template: "a", versus: ["shy"], audience: listOf(people(3)) })).skips,
  ).toMatchObject([{ count: 3, problem: { message: "Not today" } }]);
  expect((await preflight(dearly, { template: "a", versus: ["long"], audience: listOf(people(1)) })).warnings).toEqual([
    expect.stringContaining("Gmail clips"),
  ]);

  await work();
  const id = await start(10, { versus: ["needy"] });
  expect((await finished(id)).counts).toMatchObject({ sent: 5, failed: 5 });
  writeFiles(dearly.project.dir, arm("needy", "fixed"));
  await waitFor(async () => (await retrySend(dearly, id, { latest: true })) && (await finished(id)).counts.sent === 10);
  expect(subjects()).toEqual({ a: 5, fixed: 5 });
});

test("a test that could not be fair is refused", async () => {
  const { start } = await shop({ tracking: { opens: true } });
  await expect(start(2, { versus: ["receipt"] })).rejects.toThrow("differ in kind");
  await expect(start(2, { test: { percent: 20 } })).rejects.toThrow("a does not track clicks");
  await expect(start(2, { test: { percent: 100, by: "opens" } })).rejects.toThrow("under 100%");
  await expect(start(2, { test: { pickAfterMs: 5 } })).rejects.toThrow("what share");
  await expect(start(2, { versus: [], test: { percent: 5 } })).rejects.toThrow("to compare with");
});

test("the command line runs a test over several batches, and reports on it", async () => {
  const { definition, smtp, subjects } = await shop();
  const rows = people(600).map(({ email }) => email);
  const cwd = makeProject({
    ...FILES,
    "dearly.yaml": "tracking: { clicks: true }",
    "people.csv": ["email", ...rows].join("\n"),
  });
  const env = { DATABASE_URL: definition.database_url, SMTP_URL: smtp.url, DEARLY_PUBLIC_URL: definition.public_url };
  const dearly = (line: string) => runHere(line.split(" "), { cwd, env });

  const command = "send a --versus b --to people.csv --test 90% --pick-after 1ms --by clicks --json";
  const { id } = JSON.parse((await dearly(command)).stdout);
  expect(JSON.parse((await dearly(command)).stdout).id).toBe(id);
  expect(subjects()).toEqual({ a: 330, b: 270 });
  expect((await dearly(`report ${id} --every hour`)).stdout).toMatch(
    /no clear winner[^]*b +270 +0 +0.0% +0.0% to 1.4%/,
  );
  expect(JSON.parse((await dearly(`report ${id} --json`)).stdout)).toMatchObject({
    counts: { sent: 600 },
    machines: { clicked: 0 },
  });
  expect((await dearly("report --template b --csv")).stdout).toContain("total,,270,");
  expect((await dearly(`report ${id} --template b`)).status).toBe(2);
});

test("an upgrade sums what earlier releases stored, and counts once what upkeep has yet to reach", async () => {
  const { dearly, work, start, enqueue, finished } = await shop();
  const worker = await work();
  await Promise.all([await start(4), await enqueue(people(3), { template: "a" })].map(finished));
  await worker.stop();
  await dearly.db.rows(`DELETE FROM uncounted_outcomes; INSERT INTO uncounted_outcomes (send_id, type, amount)
    SELECT send_id, 'sent', 1 FROM batches; DROP TABLE report_counts`);
  await dearly.db.rows(
    "INSERT INTO result_counts SELECT send_id, coalesce(arm, 0), now(), 'opened', 0, 1, 0 FROM batches",
  );
  await dearly.db.rows(readFileSync(readMigrations().get(20), "utf8"));

  for (let round = 0; round < 2; round++) {
    expect((await getReport(dearly, { template: "a" })).counts).toMatchObject({ sent: 5, opened: 2 });
    await countOutcomes(dearly);
  }
});
