import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import { own } from "../channels/envelopes.js";
import { resendError, startResend } from "../channels/servers/email-apis.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { Application } from "./application.js";
import { audit } from "./audit.js";
import { IN_FLIGHT, startCluster } from "./cluster.js";

const SEED = Number(process.env.CHAOS_SEED ?? 1);
/** A round has an outage, with a worker lost in it, and a recovery with another. */
const ROUNDS = Math.max(1, Math.ceil(Number(process.env.CHAOS_FAULTS ?? 0) / 25));

/** Mail goes to Resend, else to one SMTP server, else to another. */
it(`failover loses nothing and sends nothing twice (seed ${SEED})`, { timeout: 120_000 * ROUNDS }, async () => {
  const [resend, spare] = await Promise.all([own(startResend()), own(startSmtp())]);
  const cluster = await startCluster(
    "postgres",
    { fallback: "spare" },
    { keyed: { ...resend.settings, fallback: "mail" }, spare: { type: "smtp", url: spare.url } },
  );
  onTestFinished(cluster.stop);
  const { smtp: mail, count } = cluster;
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: 1000 });
  const pick = (below: number) => numbers.pop()! % below;
  const application = new Application(cluster);
  const [, ...workers] = await Promise.all([application.startApi(), cluster.startWorker(), cluster.startWorker()]);
  let mayBeUncertain = 0;

  /** Keeps work coming until a server has had more of it, and the condition holds. */
  async function flowingTo(server, condition: () => unknown = () => true) {
    const target = server.received.length + 10 + pick(20);
    const feed = () => Promise.all([application.sendList(40), application.sendSingly(5), application.startJourneys(5)]);
    await waitFor(
      async () => {
        if ((await count("batches WHERE due_at <= now()")) < 3) await feed();
        return server.received.length >= target && condition();
      },
      { intervalMs: 5 },
    );
  }

  async function loseWorker(server, signal: NodeJS.Signals) {
    const place = pick(workers.length);
    const lost = workers[place];
    const isSending = () =>
      count("deliveries d JOIN batches b ON b.id = batch_id WHERE status = 'sending' AND worker_id = $1", [lost.id]);
    await flowingTo(server, isSending);
    lost.child.kill(signal);
    mayBeUncertain += IN_FLIGHT;
    await lost.relieved();
    if (signal === "SIGSTOP") lost.child.kill("SIGCONT");
    else workers[place] = await cluster.startWorker();
  }

  for (let round = 0; round < ROUNDS; round++) {
    await loseWorker(resend, "SIGKILL");
    // Each outage begins with messages that arrive and are not acknowledged.
    resend.loseAnswers(5);
    await flowingTo(resend);
    resend.fail(resendError(429, "daily_quota_exceeded"), { times: Infinity });
    await loseWorker(mail, "SIGSTOP");

    mail.fail("body", "accept-then-drop", { times: 2 });
    await flowingTo(mail);
    mail.fail("greeting", "drop");
    mail.dropConnections();
    mayBeUncertain += 2 + 2 * IN_FLIGHT;
    await loseWorker(spare, "SIGKILL");

    mail.heal();
    await flowingTo(mail);
    resend.heal();
    await flowingTo(resend);
  }
  await waitFor(async () => (await count("journeys WHERE due_at IS NOT NULL")) === 0);
  await waitFor(async () => (await count("batches WHERE due_at IS NOT NULL OR worker_id IS NOT NULL")) === 0);

  const byResend = resend.received.map(({ body }) => ({ deliveryId: body.headers["X-Dearly-Delivery"], to: body.to }));
  const arrivals = { keyed: byResend, mail: mail.received, spare: spare.received };
  expect(await audit({ ...cluster, smtp: { received: Object.values(arrivals).flat() } }, application.accepted)).toEqual(
    [],
  );
  for (const [provider, received] of Object.entries(arrivals)) {
    const ids = received.map(({ deliveryId }) => deliveryId);
    expect(await count("deliveries WHERE id = ANY ($1) AND route <> $2", [ids, provider]), provider).toBe(0);
  }
  expect(await count("deliveries WHERE status = 'uncertain' AND route = 'keyed'")).toBe(0);
  const uncertain = await count("deliveries WHERE status = 'uncertain'");
  expect(uncertain).toBeLessThanOrEqual(mayBeUncertain);

  if (ROUNDS === 1) return;
  const tally = Object.entries(arrivals).map(([provider, { length }]) => `${length} by ${provider}`);
  process.stdout.write(
    `failover: ${ROUNDS} rounds. Of ${application.accepted.length}: ${tally.join(", ")}; ${uncertain} uncertain.\n`,
  );
});
