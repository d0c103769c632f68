import { describe, expect, it } from "vitest";
import { cancelSend, getDelivery, listDeliveries, listSends, retrySend } from "../../shared/index.js";
import { countAllDeliveries, foldCounts } from "../../shared/store/sends/counts.js";
import { maintainPartitions } from "../../shared/store/sends/event-partitions.js";
import { pruneSome } from "../../shared/store/sends/prune.js";
import { waitFor } from "../support/wait.js";
import { counts, letter, listOf, people, person, usePipeline } from "./harness.js";

const install = usePipeline();
const nameless = (number: number) => ({ email: `p${number}@example.com` });

describe("the event log", () => {
  it("has no row for a delivery that goes well, and the whole story of one that does not", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install();
    await work();
    const id = await enqueue([person(1), nameless(2)]);
    await finished(id);
    let deferrals = 1;
    smtp.onStep = ({ stage }) => (stage === "rcpt" && deferrals-- > 0 ? "defer" : undefined);
    await retrySend(dearly, id, { audience: listOf([person(2)]) });
    await finished(id);

    const [plain, troubled] = await Promise.all(
      (await deliveries(id)).map((delivery) => getDelivery(dearly, delivery.id)),
    );
    expect(plain.timeline.map(({ event }) => event)).toEqual(["queued", "sending", "sent"]);
    expect(troubled.timeline).toMatchObject([
      { event: "queued" },
      { event: "failed", detail: "customer.name is missing" },
      { event: "retried" },
      { event: "deferred", detail: expect.stringContaining("451") },
      { event: "sending" },
      { event: "sent" },
    ]);
    expect(await dearly.db.rows("SELECT DISTINCT delivery_id::text AS id FROM delivery_events")).toEqual([
      { id: troubled.id },
    ]);
  });

  it("gets a partition for each month, and loses the past ones that are empty", async () => {
    const { db } = (await install()).dearly;
    await db.rows(
      `INSERT INTO delivery_events (delivery_id, send_id, type, at, data)
       SELECT 1, 's', 'failed', unnest('{2024-02-29T23:59:59Z, 2024-03-01T00:00:00Z}'::timestamptz[]), '{}'`,
    );
    await maintainPartitions(db);
    await maintainPartitions(db);
    expect(await db.rows("SELECT tableoid::regclass::text AS name FROM delivery_events ORDER BY at")).toEqual([
      { name: "delivery_events_2024_02" },
      { name: "delivery_events_2024_03" },
    ]);

    await db.rows("DELETE FROM delivery_events WHERE at < '2024-03-01T00:00Z'");
    await maintainPartitions(db);
    const names = (
      await db.rows(
        "SELECT inhrelid::regclass::text AS name FROM pg_inherits WHERE inhparent = 'delivery_events'::regclass ORDER BY 1",
      )
    ).map(({ name }) => name);
    const thisMonth = `delivery_events_${new Date().toISOString().slice(0, 7).replace("-", "_")}`;
    expect(names).toEqual(["delivery_events_2024_03", thisMonth, expect.any(String), "delivery_events_default"]);
  });
});

describe("a ledger with some history", () => {
  async function withHistory() {
    const pipeline = await install();
    const { dearly, work, enqueue, finished } = pipeline;
    await work();
    const first = await enqueue([...people(3), nameless(4), { email: "no address" }]);
    const second = await enqueue([nameless(5)], { template: letter({}, "other") });
    const cancelled = await enqueue(people(2), { at: "2099-01-01T00:00Z" });
    await enqueue(people(4), { at: "2099-01-01T00:00Z" });
    await Promise.all([finished(first), finished(second), cancelSend(dearly, cancelled)]);
    await waitFor(async () => (await dearly.db.rows("SELECT FROM batches WHERE worker_id IS NOT NULL")).length === 0);
    return { ...pipeline, second };
  }

  it("keeps its counts through sending, cancelling, folding and pruning", async () => {
    const { db } = (await withHistory()).dearly;
    const expected = counts({ queued: 4, sent: 3, failed: 3, skipped: 2 });
    expect(await countAllDeliveries(db)).toEqual(expected);
    await Promise.all([foldCounts(db), foldCounts(db)]);
    expect(await countAllDeliveries(db)).toEqual(expected);

    while (await db.transaction((transaction) => pruneSome(transaction, 0)));
    await foldCounts(db);
    expect(await countAllDeliveries(db)).toEqual(counts({ queued: 4 }));
    expect(await db.rows("SELECT FROM kept_counts UNION ALL SELECT FROM delivery_events")).toHaveLength(1);
  });

  it("pages through the failures of every reason in order, and finds one template's sends", async () => {
    const { dearly, second } = await withHistory();
    const first = await listDeliveries(dearly, { status: "failed", limit: 2 });
    const rest = await listDeliveries(dearly, { status: "failed", cursor: first.nextCursor! });
    expect([...first.items, ...rest.items].map(({ to }) => to)).toEqual([
      "p5@example.com",
      "no address",
      "p4@example.com",
    ]);
    expect((await listDeliveries(dearly, { status: "queued", provider: "mail" })).items).toHaveLength(4);
    expect((await listSends(dearly, { template: "other" })).items).toMatchObject([{ id: second }]);
  });
});
