import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import { getCampaign } from "../../shared/pipeline/campaigns/manage.js";
import { Intake } from "../../shared/pipeline/ingest/intake.js";
import { campaign, template } from "../campaigns/files.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { startCluster } from "./cluster.js";

const SEED = Number(process.env.CHAOS_SEED ?? 1);
const FAULTS = Number(process.env.CHAOS_FAULTS ?? 4);
const READERS = 12;

const FILES = {
  ...template("list", "{{ journey.events | map: 'n' | join: ',' }}"),
  ...template("note", "Order {{ event.n }}"),
  ...campaign("digest", { trigger: { event: "said" }, steps: [{ digest: { for: "300ms" } }, { send: "list" }] }),
  ...campaign("order", {
    trigger: { event: "ordered" },
    goal: { event: "paid", value: "n" },
    steps: [
      { update_person: { attributes: { steps: "{{ customer.steps | default: 0 | plus: 1 }}" } } },
      // No timeout, so a journey that missed its event would never end.
      { wait_for: { event: "paid", as: "payment" } },
      { split: ["a", "b"].map((name) => ({ name, percent: 50, steps: [{ wait: "50ms" }, { send: "note" }] })) },
    ],
  }),
};

it(
  `two workers under faults lose and repeat no step, and no event of a digest (seed ${SEED})`,
  { timeout: 120_000 + FAULTS * 15_000 },
  async () => {
    const cluster = await startCluster("postgres");
    onTestFinished(cluster.stop);
    const { dearly, count } = cluster;
    writeFiles(cluster.dir, FILES);
    const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: 100_000 });
    const pick = (below: number) => numbers.pop()! % below;
    const workers = await Promise.all([cluster.startWorker(), cluster.startWorker()]);

    const intake = new Intake(dearly);
    // With an id, so that it can be given again when its answer is lost.
    const track = (id: string, name: string, n: number) =>
      waitFor(() =>
        intake
          .record({ person: { id, email: `${id}@example.com` }, event: { name, id: `${name} ${n}`, data: { n } } })
          .catch(() => false),
      );
    let [said, orders] = [0, 0];
    const someTraffic = () =>
      Promise.all([
        ...Array.from({ length: 60 }, () => track(`reader${pick(READERS)}`, "said", said++)),
        ...Array.from({ length: 8 }, async () => {
          const n = orders++;
          await track(`buyer${n}`, "ordered", n);
          await track(`buyer${n}`, "paid", n);
        }),
      ]);

    /** Holds a worker where it has taken steps and gathered a digest, and has not committed. */
    async function whileMidStep(fault: () => Promise<unknown>) {
      const session = await dearly.db.session();
      await session.rows("SELECT pg_advisory_lock(1)");
      await waitFor(
        async () => {
          await someTraffic();
          return count("pg_locks WHERE locktype = 'advisory' AND objid = 1 AND classid = 0 AND NOT granted");
        },
        { intervalMs: 100 },
      );
      await fault();
      await session.close().catch(() => undefined);
    }
    await dearly.db.rows(`
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END';
    CREATE TRIGGER hold BEFORE UPDATE ON journeys FOR EACH ROW WHEN (NEW.campaign = 'digest' AND NEW.state = 'done') EXECUTE FUNCTION hold()`);

    async function replace(...places: number[]) {
      await whileMidStep(() => Promise.all(places.map((place) => workers[place].stop("SIGKILL"))));
      await Promise.all(places.map(async (place) => (workers[place] = await cluster.startWorker())));
    }
    const faults = [
      () => replace(0, 1),
      () => replace(pick(2)),
      () => whileMidStep(() => cluster.postgres.restart()),
      async () => {
        const { child } = workers[pick(2)];
        await whileMidStep(async () => child.kill("SIGSTOP"));
        const traffic = someTraffic();
        await waitFor(() => count("journeys WHERE due_at <= now()"));
        child.kill("SIGCONT");
        await traffic;
      },
    ];
    for (let fault = 0; fault < FAULTS; fault++) await faults[fault < faults.length ? fault : pick(faults.length)]();
    await waitFor(async () => (await count("journeys WHERE due_at IS NOT NULL")) === 0, { timeoutMs: 60_000 });

    const sent = (name: string) =>
      dearly.db.rows<{ context }>(
        "SELECT d.context FROM deliveries d JOIN sends s ON s.id = send_id WHERE campaign = $1",
        [name],
      );
    const ascending = (list: number[]) => list.toSorted((a, b) => a - b);
    const upTo = (length: number) => Array.from({ length }, (_, n) => n);
    const digests = (await sent("digest")).map(({ context }) => context.journey.events.map(({ n }) => n));
    expect(ascending(digests.flat())).toEqual(upTo(said));
    expect(digests.length).toBeLessThan(said / 2);
    expect(ascending((await sent("order")).map(({ context }) => context.journey.payment.n))).toEqual(upTo(orders));
    expect(await count("people WHERE attributes -> 'steps' = '1'")).toBe(orders);

    const { steps, goal } = await getCampaign(dearly, "order");
    expect(steps.slice(0, 3).map(({ counts }) => counts.passed)).toEqual([orders, orders, orders]);
    expect(goal).toMatchObject({ converted: orders, value: (orders * (orders - 1)) / 2 });
  },
);
