import { expect, test } from "vitest";
import { DueWork } from "../../shared/pipeline/worker/due-work.js";
import { claimBatches } from "../../shared/store/sends/leases.js";
import { people, usePipeline } from "./harness.js";

const install = usePipeline();

test("a claim takes the batch that its job names, and no other, and only once", async () => {
  const { dearly, enqueue } = await install();
  const named: number[] = [];
  await enqueue(people(1));
  const listener = await dearly.queue.listen(({ batch }) => named.push(batch));
  const second = await enqueue(people(1, 2));
  const claim = { workerId: 1, route: "mail", upToPriority: 2, deliveries: 250, named: named.slice(-1) };
  await listener.close();

  expect(await claimBatches(dearly.db, claim)).toMatchObject([{ sendId: second }]);
  expect(await claimBatches(dearly.db, claim)).toEqual([]);
});

test("urgent batches are claimed by name ahead of a poll, and too many names become a poll", () => {
  const due = new DueWork();
  due.poll(2);
  due.name(7, 0);
  due.name(8, 0);
  expect([due.take(2), due.take(2), due.priority]).toEqual([
    { upToPriority: 2, named: [7, 8] },
    { upToPriority: 2 },
    Infinity,
  ]);

  for (let batch = 0; batch < 1000; batch++) due.name(batch, 1);
  expect([due.take(2), due.priority]).toEqual([{ upToPriority: 2 }, Infinity]);
});
