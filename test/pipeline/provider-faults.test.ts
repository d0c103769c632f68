import { pino } from "pino";
import { describe, expect, it } from "vitest";
import { getDelivery, getSend, retrySend, waitForSend } from "../../shared/index.js";
import { providerHealth } from "../../shared/pipeline/runtime/health.js";
import { waitFor } from "../support/wait.js";
import { counts, latch, letter, people, person, smsProvider, usePipeline } from "./harness.js";

const install = usePipeline();
const text = letter({ email: undefined, sms: { body: "Hi {{ customer.name }}" } }, "text");
const phones = (count: number) => people(count).map((row, place) => ({ ...row, phone: `+1415555${1000 + place}` }));
const NO_BATCH_HELD = "SELECT WHERE NOT EXISTS (SELECT FROM batches WHERE worker_id IS NOT NULL)";

describe("a fault of one message", () => {
  it("ends in retries_exhausted when the server always defers", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install({ delivery: { max_attempts: 3 } });
    smtp.fail("rcpt", "defer");
    await work();
    const id = await enqueue(people(1));
    await finished(id);

    const [delivery] = await deliveries(id);
    expect(delivery).toMatchObject({
      status: "failed",
      reason: "retries_exhausted",
      reply: expect.stringContaining("451"),
    });
    expect((await getDelivery(dearly, delivery.id)).timeline.filter(({ event }) => event === "deferred")).toHaveLength(
      2,
    );
  });

  it("waits as long as Retry-After says", async () => {
    const hour = 3_600_000;
    const { work, enqueue, deliveries } = await install(
      smsProvider(() => ({ outcome: "retry", reply: "429", retryAfterMs: hour })),
    );
    await work();
    const id = await enqueue(phones(1), { template: text });
    const delivery = await waitFor(async () => (await deliveries(id)).find(({ reply }) => reply === "429"));
    expect(delivery.status).toBe("queued");
    expect(delivery.dueAt.getTime() - delivery.createdAt.getTime()).toBeGreaterThanOrEqual(hour);
  });

  it.each(["mail", "rcpt", "data"] as const)("is retried when the connection is lost at %s", async (stage) => {
    const { smtp, work, enqueue, finished } = await install();
    smtp.fail(stage, "drop", { times: 1 });
    await work();
    expect((await finished(await enqueue(people(1)))).counts).toEqual(counts({ sent: 1 }));
    expect(smtp.received).toHaveLength(1);
  });

  it("is uncertain when the connection is lost after the body, and is sent again only on request", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install();
    smtp.fail("body", "accept-then-drop", { times: 1 });
    await work();
    const id = await enqueue(people(1));
    expect((await finished(id)).counts).toEqual(counts({ uncertain: 1 }));
    expect((await retrySend(dearly, id)).retried).toBe(0);

    await retrySend(dearly, id, { uncertain: true });
    expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
    expect(smtp.received).toHaveLength(2);
    expect(smtp.received[1].messageId).toBe(smtp.received[0].messageId);
  });

  it("is sent again by itself where the template says on_uncertain: resend", async () => {
    const { smtp, work, enqueue, finished } = await install();
    smtp.fail("body", "drop", { times: 1 });
    await work();
    const id = await enqueue(people(1), { template: letter({ on_uncertain: "resend" }) });
    expect((await finished(id)).counts).toEqual(counts({ sent: 1 }));
  });

  it("is recorded even when the provider's reply holds what PostgreSQL refuses", async () => {
    const { work, enqueue, finished, deliveries } = await install(
      smsProvider(() => ({ outcome: "sent", providerMessageId: "a\0b\ud800" })),
    );
    await work();
    const id = await enqueue(phones(2), { template: text });
    await finished(id);
    expect((await deliveries(id)).map(({ status }) => status)).toEqual(["sent", "sent"]);
  });

  it("is retried when a plugin's context root throws", async () => {
    let calls = 0;
    const weather = () => (++calls === 1 ? Promise.reject(new Error("No forecast")) : "sunny");
    const { smtp, work, enqueue, finished } = await install({ plugins: [{ roots: { weather } }] });
    await work();
    const template = letter({ email: { from: "shop@example.com", subject: "It is {{ weather }}", text: "Hello" } });
    expect((await finished(await enqueue(people(1), { template }))).counts).toEqual(counts({ sent: 1 }));
    expect((await smtp.parse(smtp.received[0])).subject).toBe("It is sunny");
  });
});

describe("a fault of the whole provider", () => {
  it("pauses it with a reason, charges no delivery, and carries on when it is back", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install({ delivery: { max_attempts: 1 } });
    smtp.fail("greeting", "421 4.3.2 Down for maintenance");
    await work();
    const id = await enqueue(people(300));
    await waitFor(async () => (await dearly.db.rows("SELECT FROM provider_states WHERE failed_probes >= 2")).length);

    const waiting = await getSend(dearly, id);
    expect(waiting.counts).toEqual(counts({ queued: 300 }));
    expect(waiting.pausedProviders).toMatchObject([{ name: "mail", reason: expect.stringContaining("maintenance") }]);
    await expect(waitForSend(dearly, id, { patienceMs: 0 })).rejects.toThrow(/mail is paused/);

    smtp.heal();
    expect((await finished(id)).counts).toEqual(counts({ sent: 300 }));
    expect(await providerHealth(dearly)).toContainEqual(expect.objectContaining({ name: "mail", state: "ok" }));
  });

  it("fails visibly, after bounded attempts, when the server closes every connection before its greeting", async () => {
    const { smtp, work, enqueue, finished, deliveries } = await install({
      delivery: { give_up_after: "200ms", max_attempts: 3 },
    });
    smtp.fail("greeting", "drop");
    await work();
    const id = await enqueue(people(30));

    expect((await finished(id)).counts).toEqual(counts({ failed: 30 }));
    expect((await deliveries(id))[0]).toMatchObject({
      reason: "retries_exhausted",
      reply: expect.stringMatching(/closed/i),
    });
    expect(smtp.connections).toBeLessThan(30);
  });

  it("pauses it when one message after another ends in doubt, and stays paused while probes do", async () => {
    let isDown = true;
    const answer = () => (isDown ? { outcome: "uncertain", reply: "502 Bad Gateway" } : undefined);
    const { dearly, work, enqueue, finished } = await install({
      ...smsProvider(answer, { concurrency: 1 }),
      delivery: { retry_base: "1h", retry_max: "1h" },
    });
    const probeNow = () => dearly.db.rows("UPDATE provider_states SET probe_at = now()");
    const settled = (uncertain: number) =>
      waitFor(async () => {
        const send = await getSend(dearly, id);
        return send.counts.uncertain >= uncertain && (await dearly.db.rows(NO_BATCH_HELD)).length > 0 && send;
      });
    await work();
    const id = await enqueue(phones(40), { template: text });
    expect(await settled(10)).toMatchObject({
      counts: counts({ uncertain: 10, queued: 30 }),
      pausedProviders: [{ name: "texts", reason: expect.stringContaining("502 Bad Gateway") }],
    });

    await probeNow();
    expect(await settled(11)).toMatchObject({ counts: { uncertain: 11 }, pausedProviders: [{ name: "texts" }] });
    isDown = false;
    await probeNow();
    expect((await finished(id)).counts).toEqual(counts({ uncertain: 11, sent: 29 }));
  });

  it("does not pause it for doubts that have clear answers between them", async () => {
    let calls = 0;
    const answer = () => (++calls % 10 === 0 ? undefined : { outcome: "uncertain", reply: "Timed out" });
    const { work, enqueue, finished } = await install({
      ...smsProvider(answer, { concurrency: 1 }),
      delivery: { retry_base: "1h", retry_max: "1h" },
    });
    await work();
    const id = await enqueue(phones(20), { template: text });
    expect((await finished(id)).counts).toEqual(counts({ uncertain: 18, sent: 2 }));
  });

  it("does not let one message that always stops the provider hold up the rest", async () => {
    const answer = ({ to }) => (to === "+14155551000" ? { outcome: "stop", reply: "Forbidden" } : undefined);
    const { dearly, work, enqueue } = await install(smsProvider(answer, { concurrency: 1 }));
    await work();
    const id = await enqueue(phones(5), { template: text });
    await waitFor(async () => (await getSend(dearly, id)).counts.sent === 4);
    expect((await getSend(dearly, id)).counts.failed).toBe(0);
  });
});

describe("sharing a worker", () => {
  it("keeps email moving while another provider hangs, within the in-flight window", async () => {
    const hang = latch();
    const { dearly, work, enqueue, finished } = await install({
      ...smsProvider(() => hang.opened, { concurrency: 100 }),
      delivery: { in_flight: 10 },
    });
    await work();
    const texts = await enqueue(phones(40), { template: text });
    await waitFor(async () => (await getSend(dearly, texts)).counts.sending === 5);

    expect((await finished(await enqueue(people(40)))).counts).toEqual(counts({ sent: 40 }));
    expect((await getSend(dearly, texts)).counts).toEqual(counts({ sending: 5, queued: 35 }));
    hang.open();
    expect((await finished(texts)).counts).toEqual(counts({ sent: 40 }));
  });

  it("lets a transactional message overtake a bulk send that is under way", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install({ smtp: { concurrency: 1 } });
    const [reached, hold] = [latch(), latch()];
    smtp.onStep = ({ stage }) => (stage === "rcpt" ? (reached.open(), hold.opened) : undefined);
    await work();
    await enqueue(people(600), { template: letter({ kind: "marketing" }) });
    await reached.opened;
    const urgent = await enqueue([person(0)]);
    await waitFor(
      async () => (await dearly.db.rows("SELECT FROM batches WHERE priority = 0 AND lease > 0")).length > 0,
    );
    hold.open();

    await finished(urgent);
    expect(smtp.received.findIndex(({ to }) => to[0] === "p0@example.com")).toBeLessThan(100);
  });

  it("holds a rate limit across workers", async () => {
    const times: number[] = [];
    const { open, work, enqueue, finished } = await install(
      smsProvider(() => void times.push(Date.now()), { rate_limit: 40 }),
    );
    await Promise.all([work(), work(await open()), work(await open())]);
    const start = Date.now();
    const sends = await Promise.all([1, 2, 3].map(() => enqueue(phones(15), { template: text })));
    await Promise.all(sends.map(finished));

    // A slow machine only makes them later. Each worker may take two turns at once.
    expect(times).toHaveLength(45);
    times.forEach((time, place) => expect(time - start).toBeGreaterThanOrEqual((place - 2) * 25));
  });

  it("finishes what is in flight when it stops, and leaves the rest queued", async () => {
    const { dearly, smtp, work, enqueue, finished, recipients } = await install({ smtp: { concurrency: 2 } });
    const hold = latch();
    smtp.onStep = ({ stage }) => (stage === "body" ? hold.opened : undefined);
    const worker = await work();
    const id = await enqueue(people(10));
    await waitFor(async () => (await getSend(dearly, id)).counts.sending === 2);
    const stopping = worker.stop();
    hold.open();
    await stopping;

    expect((await getSend(dearly, id)).counts).toEqual(counts({ sent: 2, queued: 8 }));
    await work();
    expect((await finished(id)).counts).toEqual(counts({ sent: 10 }));
    expect(new Set(recipients()).size).toBe(recipients().length);
  });

  it("logs no message, address or password", async () => {
    const lines: string[] = [];
    const { smtp, open, work, enqueue, finished } = await install({ smtp: { user: "shop", password: "hunter2" } });
    smtp.fail("greeting", "drop", { times: 1 });
    await work(await open({}, { log: pino({ level: "trace" }, { write: (line) => void lines.push(line) }) }));
    await finished(await enqueue([person(1, { name: "Confidential" }), person(2, { name: null })]));

    expect(lines.map((line) => JSON.parse(line).msg)).toContain("A provider is paused, and will be probed");
    expect(lines.join()).not.toMatch(/Confidential|hunter2|p1@example/);
  });
});
