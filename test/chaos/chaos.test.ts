import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import { getCampaign } from "../../shared/pipeline/campaigns/manage.js";
import { onBothQueues } from "../pipeline/harness.js";
import { waitFor } from "../support/wait.js";
import { Application } from "./application.js";
import { audit } from "./audit.js";
import { startCluster } from "./cluster.js";
import { Saboteur, SMTP_FAULTS } from "./faults.js";

const SEED = Number(process.env.CHAOS_SEED ?? 1);
/** By default, one fault of each kind. */
const FAULTS = Number(process.env.CHAOS_FAULTS ?? 0);

onBothQueues("a storm of faults", (backend) => {
  it(`loses nothing and sends nothing twice (seed ${SEED})`, { timeout: 120_000 + FAULTS * 15_000 }, async () => {
    const cluster = await startCluster(backend, { timeout: "2s" });
    onTestFinished(cluster.stop);
    const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: 10_000 });
    const pick = (below: number) => numbers.pop()! % below;
    const application = new Application(cluster);
    const saboteur = new Saboteur(cluster, application, pick);
    const [, ...workers] = await Promise.all([application.startApi(), cluster.startWorker(), cluster.startWorker()]);
    saboteur.workers = workers;

    const kinds = ["killWorker", "freezeWorker", "killEnqueuer", "killApi", "restartPostgres"];
    if (backend === "redis") kinds.push("flushRedis", "restartRedis");
    const weighted = [...kinds, "killWorker", "upsetSmtp", "upsetSmtp"];
    const plan = [...kinds];
    while (plan.length < FAULTS) plan.push(weighted[pick(weighted.length)]);

    await saboteur.upsetSmtp(SMTP_FAULTS);
    for (const kind of plan) {
      await saboteur.busy();
      await saboteur[kind]();
    }
    const heldForData = () => cluster.count("deliveries WHERE status = 'queued' AND problems IS NOT NULL");
    expect(application.stillNameless).toBeGreaterThan(0);
    await waitFor(async () => (await heldForData()) === application.stillNameless);
    await application.supplyNames();
    await waitFor(async () => (await cluster.count("journeys WHERE due_at IS NOT NULL")) === 0);
    await waitFor(async () => (await cluster.count("batches WHERE due_at IS NOT NULL OR worker_id IS NOT NULL")) === 0);

    expect(await audit(cluster, application.accepted, saboteur.refused)).toEqual([]);
    expect(await cluster.count("people WHERE attributes -> 'steps' = '1'")).toBe(application.journeys);
    const { journeys, counts } = await getCampaign(cluster.dearly, "series");
    expect(journeys).toMatchObject({ done: application.journeys, waiting: 0, failed: 0 });
    expect([counts.queued, counts.sent + counts.failed + counts.uncertain]).toEqual([0, application.journeys * 2]);
    const uncertain = await cluster.count("deliveries WHERE status = 'uncertain'");
    expect(uncertain).toBeLessThanOrEqual(saboteur.mayBeUncertain);
    for (const worker of saboteur.workers) expect(await worker.stop()).toMatchObject({ status: 0 });

    if (FAULTS === 0) return;
    const tally = [...new Set(plan)].map((kind) => `${plan.filter((other) => other === kind).length} ${kind}`);
    const sent = await cluster.count("deliveries WHERE status = 'sent'");
    process.stdout.write(
      `${backend}: ${tally.join(", ")}. Of ${application.accepted.length} (${application.singles} single, ${application.journeys * 2} by journeys, ${application.held} ahead of their data): ${sent} sent, ${uncertain} uncertain.\n`,
    );
  });
});
