import { expect, it } from "vitest";
import { cancelSend, getDelivery, getSend, pauseSend, resumeSend, send, sendCauses } from "../../shared/index.js";
import { waitFor } from "../support/wait.js";
import { counts, latch, letter, listOf, onBothQueues, people, person, usePipeline } from "./harness.js";

const install = usePipeline();
const addresses = (rows) => rows.map((row) => row.email).sort();

onBothQueues("delivery", (backend) => {
  it("sends to those who have the data, and fails the others at the missing key", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install({ backend });
    await work();
    const id = await enqueue([person(1), person(2, { name: " " }), person(3), { email: "nope" }, { id: "7" }]);

    expect((await finished(id)).counts).toEqual(counts({ sent: 2, failed: 2, skipped: 1 }));
    const subjects = await Promise.all(smtp.received.map(async (mail) => (await smtp.parse(mail)).subject));
    expect(subjects.sort()).toEqual(["Hello P1", "Hello P3"]);
    const all = await deliveries(id);
    expect(all.map(({ reason }) => reason)).toEqual([null, "missing_data", null, "invalid_address", "no_address"]);
    expect(all[1].problems[0]).toMatchObject({ code: "missing_data", path: "customer.name", field: "subject" });
    expect(await sendCauses(dearly, id)).toContainEqual(
      expect.objectContaining({ code: "missing_data", path: "customer.name", count: 1 }),
    );
  });

  it("shares a send of many batches between workers, and reaches each person once", async () => {
    const { open, work, enqueue, finished, recipients } = await install({ backend });
    await Promise.all([work(), work(await open())]);
    const rows = people(600);

    expect((await finished(await enqueue(rows))).counts).toEqual(counts({ sent: 600 }));
    expect(recipients()).toEqual(addresses(rows));
  });

  it("wakes a worker in another process through the queue", async () => {
    const { dearly, open, enqueue } = await install({ backend });
    const woken: string[] = [];
    const listener = await (await open()).queue.listen(({ route }) => woken.push(route));
    await enqueue(people(1));
    await waitFor(() => woken.length > 0);
    await Promise.all([listener.close(), dearly.close()]);
    expect(woken).toEqual(["mail"]);
  });

  it("notices deliveries whose jobs vanished", async () => {
    const { open, work, enqueue, finished, recipients } = await install({ backend });
    let taken = false;
    const thief = await (await open()).queue.listen(() => (taken = true));
    const id = await enqueue(people(3));
    await waitFor(() => taken);
    await thief.close();

    await work();
    expect((await finished(id)).counts).toEqual(counts({ sent: 3 }));
    expect(recipients()).toEqual(addresses(people(3)));
  });

  it("returns the first send for a key, long after its job is gone", async () => {
    const { dearly, smtp, work, finished } = await install({ backend });
    await work();
    const request = { template: letter(), audience: listOf(people(1)), key: "order-1" };
    const first = await send(dearly, request);
    await finished(first.send.id);

    expect(await send(dearly, request)).toMatchObject({ created: false, send: { id: first.send.id, state: "done" } });
    for (const change of [{ trigger: { other: true } }, { expiresAfterMs: 1000 }, { deviceToken: "other" }])
      await expect(send(dearly, { ...request, ...change })).rejects.toMatchObject({ code: "conflict" });
    expect(smtp.received).toHaveLength(1);
  });

  it("holds a paused send, and finishes it once however often it is resumed", async () => {
    const { dearly, smtp, work, enqueue, finished, recipients } = await install({ backend, smtp: { concurrency: 1 } });
    const [reached, hold] = [latch(), latch()];
    smtp.onStep = ({ stage, to }) =>
      stage === "rcpt" && to === "p3@example.com" ? (reached.open(), hold.opened) : undefined;
    await work();
    const id = await enqueue(people(4));
    await reached.opened;
    await pauseSend(dearly, id);
    hold.open();

    await waitFor(async () => (await dearly.db.rows("SELECT FROM batches WHERE worker_id IS NULL")).length > 0);
    expect(await getSend(dearly, id)).toMatchObject({ state: "paused", counts: counts({ sent: 2, queued: 2 }) });
    await resumeSend(dearly, id);
    await resumeSend(dearly, id);
    expect((await finished(id)).counts).toEqual(counts({ sent: 4 }));
    expect(recipients()).toEqual(addresses(people(4)));
  });

  it("cancels what has not left, even a message that a worker has in hand", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install({ backend, smtp: { concurrency: 1 } });
    const [reached, hold] = [latch(), latch()];
    smtp.onStep = ({ stage, to }) =>
      stage === "rcpt" && to === "p2@example.com" ? (reached.open(), hold.opened) : undefined;
    const worker = await work();
    const id = await enqueue(people(3));
    await reached.opened;
    await cancelSend(dearly, id);
    hold.open();
    await worker.stop();

    expect(await finished(id)).toMatchObject({ state: "cancelled", counts: counts({ sent: 1, skipped: 2 }) });
    expect((await deliveries(id))[1].reason).toBe("cancelled");
    expect(smtp.received).toHaveLength(1);
    await expect(resumeSend(dearly, id)).rejects.toMatchObject({ code: "conflict" });
  });

  it("retries a 454 and fails a 550 once, with the reply", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install({ backend });
    let offers = 0;
    smtp.fail("rcpt", "454 4.3.0 Mailbox busy", { to: "p1@example.com", times: 1 });
    smtp.onStep = ({ stage, to }) =>
      stage === "rcpt" && to === "p2@example.com" ? (offers++, "550 5.1.1 No such user") : undefined;
    await work();
    const id = await enqueue(people(2));
    await finished(id);

    const [deferred, refused] = await deliveries(id);
    expect(deferred.status).toBe("sent");
    const { timeline } = await getDelivery(dearly, deferred.id);
    expect(timeline.map(({ event }) => event)).toEqual(["queued", "deferred", "sending", "sent"]);
    expect(refused).toMatchObject({
      status: "failed",
      reason: "rejected",
      reply: expect.stringContaining("550 5.1.1"),
    });
    expect(offers).toBe(1);
  });
});
