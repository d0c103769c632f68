import { describe, expect, it, onTestFinished } from "vitest";
import { Metrics } from "../../services/api/metrics.js";
import { checkAlerts, getSend, listAlerts, resumeSend, startAlerts } from "../../shared/index.js";
import { watchDisk } from "../../shared/pipeline/results/alerts/disk.js";
import { sendNotifications } from "../../shared/pipeline/results/alerts/notify.js";
import { recordFeedback } from "../../shared/pipeline/results/feedback.js";
import { holdSender } from "../../shared/store/runtime/sender-holds.js";
import { pauseProvider, resumeProvider } from "../../shared/store/runtime/provider-states.js";
import { mergeRecentOutcomes } from "../../shared/store/upkeep/outcomes.js";
import { useEndpoint } from "../campaigns/harness.js";
import { latch, letter, people, usePipeline } from "../pipeline/harness.js";
import { waitFor } from "../support/wait.js";

const install = usePipeline();
const endpoint = useEndpoint();
const nameless = (count: number) => people(count).map(({ email }) => ({ email }));
const OFFER = letter({ kind: "marketing" }, "offer");

async function openNow(dearly) {
  await checkAlerts(dearly);
  return (await listAlerts(dearly, { state: "open" })).items;
}

describe("failures", () => {
  it("open one alert however many processes look, which resolves after a quiet day", async () => {
    const { dearly, open, work, enqueue, finished } = await install({ alerts: { webhook: { url: endpoint.url } } });
    endpoint.serve((response) => response.writeHead(endpoint.received.length === 1 ? 500 : 200).end());
    const worker = await work();
    await finished(await enqueue([...nameless(4), ...people(6, 5)]));
    await worker.stop();
    const processes = [dearly, await open(), await open()];
    await Promise.all(processes.map(checkAlerts));
    expect(await openNow(dearly)).toMatchObject([
      { kind: "failures", template: "letter", path: "customer.name", count: 4 },
    ]);

    const age = async (by: string) => {
      await dearly.db.rows(
        "UPDATE recent_outcomes SET first_at = first_at - $1::interval, last_at = last_at - $1::interval",
        [by],
      );
      await dearly.db.rows(
        "UPDATE alerts SET began_at = began_at - $1::interval, opened_at = opened_at - $1::interval",
        [by],
      );
      await mergeRecentOutcomes(dearly.db);
    };
    await age("2 hours");
    expect(await openNow(dearly)).toMatchObject([{ count: 4 }]);
    await age("1 day");
    await Promise.all(processes.map(checkAlerts));
    expect((await listAlerts(dearly)).items).toMatchObject([{ resolvedAt: expect.any(Date) }]);

    await waitFor(() => Promise.all(processes.map(sendNotifications)).then(() => endpoint.received.length === 3));
    const types = endpoint.received.map(({ body }) => JSON.parse(body).type);
    expect(types).toEqual(["alert.opened", "alert.opened", "alert.resolved"]);
    expect(await dearly.db.rows("SELECT FROM alert_notifications UNION ALL SELECT FROM recent_outcomes")).toEqual([]);
  });

  it("name no one, even where a key is made from their data", async () => {
    const { dearly, work, enqueue, finished } = await install();
    const template = letter({
      email: { from: "a@example.com", subject: "{{ trigger.seats[customer.email] }}", text: "Hi" },
    });
    await work();
    await finished(await enqueue(people(3), { template, trigger: { seats: { other: 1 } } }));
    const alerts = await openNow(dearly);
    expect(alerts).toMatchObject([{ path: "trigger.seats[]", count: 3 }]);
    expect(JSON.stringify([alerts, await dearly.db.rows("TABLE recent_outcomes")])).not.toContain("@");
  });
});

describe("bounces and complaints", () => {
  it("are counted once each, from callbacks and from refusals, and open alerts", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install();
    smtp.onStep = ({ stage, to }) => (stage === "rcpt" && /^p[12]@/.test(to) ? "550 5.1.1 No such user" : undefined);
    await work();
    const id = await enqueue(people(40), { template: OFFER });
    await finished(id);
    const all = await deliveries(id);
    const reports = [...all.slice(2, 6), all[2]].map(({ id }) => [id, "bounced"]);
    reports.push(...all.slice(6, 9).map(({ id }) => [id, "complained"]));
    for (const [deliveryId, news] of reports) await recordFeedback(dearly, { deliveryId, news });

    const counts = Object.fromEntries((await openNow(dearly)).map(({ kind, count }) => [kind, count]));
    expect(counts).toEqual({ bounces: 6, complaints: 3 });
    const metrics = await waitFor(async () => {
      const lines = (await new Metrics(dearly).text()).split("\n");
      return lines.some((line) => line.includes('status="sent",reason=""} 38')) && lines;
    });
    expect(metrics).toEqual(
      expect.arrayContaining([
        'dearly_bounces_total{campaign="",template="offer"} 6',
        'dearly_complaints_total{campaign="",template="offer"} 3',
        'dearly_delivery_outcomes_total{campaign="",template="offer",status="failed",reason="rejected"} 2',
        'dearly_alerts{kind="bounces"} 1',
      ]),
    );
  });

  it("have the brake pause marketing until someone resumes it, and leave transactional mail alone", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install({
      brake: { bounces: "8%" },
      smtp: { concurrency: 1 },
    });
    const [stalled, gate] = [latch(), latch()];
    smtp.onStep = ({ stage, to }) => {
      if (stage !== "rcpt") return undefined;
      if (to === "p41@example.com") return (stalled.open(), gate.opened);
      return /^p(10)?[12]?[1-6]@/.test(to) ? "550 5.1.1 No such user" : undefined;
    };
    await work();
    await finished(await enqueue(people(30, 1000)));
    const offer = await enqueue(people(60), { template: OFFER });
    await stalled.opened;
    const brakes = async () => (await openNow(dearly)).filter(({ kind }) => kind === "brake");
    await waitFor(async () => (await getSend(dearly, offer)).counts.sent === 22);
    expect(await brakes()).toMatchObject([
      { send: offer, reason: "bounces", count: 18, message: expect.stringContaining("45%") },
    ]);
    gate.open();
    expect(await finished(offer)).toMatchObject({ state: "paused", counts: { queued: 20 } });
    expect(await brakes()).toHaveLength(1);

    await resumeSend(dearly, offer);
    expect(await brakes()).toEqual([]);
    expect(await brakes()).toEqual([]);
    expect(await finished(offer)).toMatchObject({ state: "done", counts: { sent: 42 } });
  });

  it("do not set the brake off again a day after it was released", async () => {
    const { dearly, enqueue } = await install({ brake: { bounces: "8%" } });
    const offer = await enqueue(people(20), { template: OFFER, at: "2099-01-01T00:00Z" });
    const brakes = async () => (await openNow(dearly)).filter(({ kind }) => kind === "brake");
    // Counts are merged by the hour, so these hold what came both before and after the release.
    await dearly.db.rows(
      `INSERT INTO recent_outcomes (template, is_marketing, send_id, type, amount, first_at, last_at)
       SELECT 'offer', true, $1, type, 50, now() - interval '24.5 hours', now() - interval '23.5 hours'
       FROM unnest('{sent, bounced}'::text[]) type`,
      [offer],
    );
    expect(await brakes()).toHaveLength(1);
    await resumeSend(dearly, offer);
    await checkAlerts(dearly);
    await dearly.db.rows("UPDATE alerts SET resolved_at = now() - interval '24.1 hours'");
    expect(await openNow(dearly)).toEqual([]);
  });
});

it("a paused provider, a held sender and a queue that no one works each have an alert while they last", async () => {
  const { dearly, work, enqueue, finished } = await install();
  const { db } = dearly;
  const id = await enqueue(people(3));
  await pauseProvider(db, { name: "mail", reason: "535 No for p1@example.com" }, 1000);
  await holdSender(db, { provider: "mail", sender: "rep@example.com", reason: "553 No", evidence: "reply" }, 1000);
  expect(await openNow(dearly)).toEqual([]);

  await db.rows(`UPDATE provider_states SET paused_at = now() - interval '1 min';
    UPDATE sender_holds SET held_at = now() - interval '1 min'; UPDATE batches SET due_at = now() - interval '1 min'`);
  const alerts = (await openNow(dearly)).sort((a, b) => a.kind.localeCompare(b.kind));
  expect(alerts).toMatchObject([{ kind: "provider_paused", provider: "mail", count: 3 }, { kind: "sender_held" }]);
  expect(JSON.stringify(alerts)).not.toContain("@");

  await resumeProvider(db, "mail");
  await db.rows("DELETE FROM sender_holds");
  expect(await openNow(dearly)).toMatchObject([
    { kind: "backlog", count: 3, message: expect.stringContaining("No worker") },
  ]);
  await work();
  await finished(id);
  const alerting = startAlerts(dearly);
  onTestFinished(() => alerting.stop());
  await waitFor(async () => (await listAlerts(dearly, { state: "open" })).items.length === 0);
});

it("a database that can store nothing still has its alert sent, once", async () => {
  const { dearly, smtp } = await install({ alerts: { email: "ops@example.com", from: "dearly@example.com" } });
  const session = await dearly.db.session();
  onTestFinished(() => session.close());
  const onSession = { ...dearly, db: { ...dearly.db, rows: session.rows } };
  await session.rows("SET default_transaction_read_only = on");
  await watchDisk(onSession);
  await watchDisk(onSession);
  expect(smtp.received).toMatchObject([{ from: "dearly@example.com", to: ["ops@example.com"] }]);
  await session.rows("SET default_transaction_read_only = off");
  await watchDisk(onSession);
  expect(smtp.received.map(({ raw }) => /^Subject: (.*)/m.exec(raw.toString())[1])).toEqual([
    "[Dearly] Alert: disk",
    "[Dearly] Resolved: disk",
  ]);
});
