import { describe, expect, it } from "vitest";
import { cancelSend, getSend } from "../../shared/index.js";
import { erasePerson } from "../../shared/pipeline/ingest/erase.js";
import { recordFeedback } from "../../shared/pipeline/results/feedback.js";
import { Recorder } from "../../shared/pipeline/worker/recorder.js";
import { freeBatchesOf } from "../../shared/pipeline/worker/sweep.js";
import { claimBatches, releaseBatches } from "../../shared/store/sends/leases.js";
import { waitFor } from "../support/wait.js";
import { counts, latch, people, person, usePipeline } from "./harness.js";

const install = usePipeline();

/** Workers that are only ids, so that a test can play out any order of their writes. */
async function twoDeliveries(settings = {}) {
  const pipeline = await install(settings);
  const { dearly } = pipeline;
  const { db } = dearly;
  const id = await pipeline.enqueue(people(2));
  async function claimAs(workerId: number) {
    const [batch] = await claimBatches(db, { workerId, route: "mail", upToPriority: 2, deliveries: 250 });
    const ref = (delivery: number) => {
      const address = `p${delivery}@example.com`;
      return { ...batch, id: delivery, personId: null, address, addressKey: address };
    };
    const recorder = new Recorder(dearly, { id: workerId, use: (work) => work(db) });
    return (
      batch && {
        begin: (delivery: number, more = {}) =>
          recorder.begin({ ...ref(delivery), channel: "email", renderedAt: Date.now(), ...more }),
        end: (delivery: number, outcome) => recorder.end({ ...ref(delivery), ...outcome }),
        release: () => db.transaction((transaction) => releaseBatches(transaction, [batch])),
      }
    );
  }
  const statuses = async () => (await pipeline.deliveries(id)).map(({ status }) => status);
  const erase = (email: string) => erasePerson(dearly, email, {});
  return { ...pipeline, id, claimAs, statuses, erase };
}

describe("a lease", () => {
  it("goes to one worker", async () => {
    const { claimAs } = await twoDeliveries();
    const claims = await Promise.all([1, 2, 3, 4].map(claimAs));
    expect(claims.filter(Boolean)).toHaveLength(1);
  });

  it("that was taken over can neither begin, overwrite nor release", async () => {
    const { dearly, claimAs, statuses } = await twoDeliveries();
    const frozen = await claimAs(1);
    await freeBatchesOf(dearly, 1);
    const heir = await claimAs(2);

    expect(await frozen.begin(1)).toBe(false);
    expect(await heir.begin(1)).toBe(true);
    await frozen.end(1, { status: "queued" });
    await frozen.end(2, { status: "failed", reason: "rejected" });
    await frozen.release();
    expect(await statuses()).toEqual(["sending", "queued"]);
    expect(await claimAs(3)).toBeUndefined();
  });

  it("that was taken over still tells how its own hand-off ended, even if it does nothing after that", async () => {
    const { dearly, id, claimAs, statuses } = await twoDeliveries();
    const frozen = await claimAs(1);
    await Promise.all([frozen.begin(1), frozen.begin(2)]);
    expect(await freeBatchesOf(dearly, 1)).toBe(2);
    expect(await statuses()).toEqual(["uncertain", "uncertain"]);

    await frozen.end(1, { status: "sent" });
    await frozen.end(2, { status: "queued" });
    expect((await getSend(dearly, id)).counts).toEqual(counts({ sent: 1, queued: 1 }));
    expect(await claimAs(2)).toBeDefined();
  });
});

describe("a callback that comes during the hand-off", () => {
  it("leaves nothing uncertain when the connection or the worker is then lost", async () => {
    const { dearly, claimAs, deliveries, id } = await twoDeliveries();
    const worker = await claimAs(1);
    await Promise.all([worker.begin(1), worker.begin(2)]);
    for (const deliveryId of ["1", "2"]) await recordFeedback(dearly, { deliveryId, news: "delivered" });
    await worker.end(1, { status: "uncertain", reason: "connection_lost" });
    await freeBatchesOf(dearly, 1);

    const sent = { status: "sent", reason: null };
    expect(await deliveries(id)).toMatchObject([sent, sent]);
  });
});

describe("a merge of people", () => {
  it("is not undone by a worker that loaded the delivery before it", async () => {
    const { dearly, id, claimAs, deliveries } = await twoDeliveries();
    const worker = await claimAs(1);
    await dearly.db.rows("UPDATE deliveries SET person_id = 9");
    await worker.begin(1, { personId: 8 });
    await worker.end(1, { status: "sent", personId: 8 });
    expect((await deliveries(id))[0]).toMatchObject({ status: "sent", personId: 9 });
  });
});

describe("cancelling", () => {
  it("does not wait out the delay of a message that was in flight and then deferred", async () => {
    const { dearly, id, claimAs, work, statuses } = await twoDeliveries();
    const worker = await claimAs(1);
    await worker.begin(1);
    await cancelSend(dearly, id);
    await worker.end(1, { status: "queued", delayMs: 86_400_000 });
    await worker.release();
    expect((await getSend(dearly, id)).nextDueAt!.getTime()).toBeLessThanOrEqual(Date.now());

    await work();
    await waitFor(async () => (await statuses()).every((status) => status === "skipped"));
  });

  it("does not call a push unsent that some device has, or may have", async () => {
    const { dearly, id, claimAs, statuses } = await twoDeliveries();
    const worker = await claimAs(1);
    await worker.end(1, { status: "queued", devices: { a: { outcome: "uncertain" }, b: { outcome: "sent" } } });
    await worker.end(2, { status: "queued", devices: { c: { outcome: "uncertain" } } });
    await cancelSend(dearly, id);
    expect(await statuses()).toEqual(["sent", "uncertain"]);
  });
});

describe("erasing", () => {
  it("is not undone by a beginning that is written again after a lost connection", async () => {
    const { id, claimAs, deliveries, erase } = await twoDeliveries();
    const worker = await claimAs(1);
    await worker.begin(1);
    await erase("p1@example.com");
    expect(await worker.begin(1)).toBe(false);
    expect((await deliveries(id))[0].to).toBeNull();
  });

  it("tells the status webhook of what it cancels", async () => {
    const secret = `whsec_${"a".repeat(32)}`;
    const { dearly, erase } = await twoDeliveries({ status_webhook: { url: "http://127.0.0.1:9/unused", secret } });
    await erase("p2@example.com");
    expect(await dearly.db.rows("SELECT delivery_id AS id, status, reason FROM status_changes")).toEqual([
      { id: 2, status: "skipped", reason: "cancelled" },
    ]);
  });

  it("does not deadlock with a change of the send's state", async () => {
    const { dearly, enqueue, erase } = await twoDeliveries();
    const id = await enqueue([person(7)]);
    const waiting = (count: number) =>
      waitFor(async () => (await dearly.db.rows("SELECT FROM pg_locks WHERE NOT granted")).length === count);
    const [locked, hold] = [latch(), latch()];
    const holding = dearly.db.transaction(async (transaction) => {
      await transaction.rows("SELECT FROM deliveries WHERE send_id = $1 FOR UPDATE", [id]);
      locked.open();
      await hold.opened;
    });
    await locked.opened;
    const erasing = erase("p7@example.com");
    await waiting(1);
    const cancelling = cancelSend(dearly, id);
    await waiting(2);
    hold.open();

    await Promise.all([holding, erasing]);
    expect(await cancelling).toMatchObject({ state: "cancelled", counts: counts({ skipped: 1 }) });
  });
});
