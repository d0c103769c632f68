// Usage: npm run bench:alerts -- [--deliveries 10000]
// Times the alerts' checks with that many failures and with ten times as many, and how soon a held delivery leaves.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { setTimeout as sleep } from "node:timers/promises";
import {
  audienceOf,
  checkAlerts,
  defineProject,
  getDelivery,
  inlineTemplate,
  listAlerts,
  listDeliveries,
  openDearly,
  send,
  startWorker,
  waitForSend,
} from "../shared/index.js";
import { ingest } from "../shared/pipeline/ingest/ingest.js";
import { reviewDataHolds } from "../shared/store/worker/data-holds.js";
import { expectCount, median, whole } from "./support/figures.js";

const { values } = parseArgs({ options: { deliveries: { type: "string", default: "10000" } } });
const SIZE = Number(values.deliveries);
const TIMINGS = 11;

const dir = mkdtempSync(join(tmpdir(), "dearly-bench-"));
const dearly = await openDearly(defineProject({ dir, log_level: "error" }));
const emailOf = (number: number): string => `person${number}@example.com`;

/** Sends to people who have no name, and gives the seconds until all have failed or are held. */
async function sendToNameless(count: number, hold?: string): Promise<number> {
  const email = { from: "shop@example.com", subject: "Hello", text: "Dear {{ customer.name }}" };
  const template = inlineTemplate("hello", { kind: "transactional", on_missing: hold ? { hold } : undefined, email });
  const audience = audienceOf(
    Array.from({ length: count }, (_, number) => ({ attributes: { email: emailOf(number) } })),
  );
  const startedAt = performance.now();
  const { counts, held } = await waitForSend(dearly, (await send(dearly, { template, audience })).send.id);
  expectCount(hold ? "held" : "failed", hold ? held : counts.failed, count);
  return (performance.now() - startedAt) / 1000;
}

async function medianMs(work: (run: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < TIMINGS; run++) {
    const startedAt = performance.now();
    await work(run);
    times.push(performance.now() - startedAt);
  }
  return median(times);
}

async function checksMs(failures: number): Promise<number> {
  await checkAlerts(dearly);
  expectCount("in the alert", (await listAlerts(dearly, { kind: "failures" })).items[0]?.count, failures);
  return medianMs(() => checkAlerts(dearly));
}

async function supplyName(run: number): Promise<void> {
  const email = emailOf(Math.floor((run * SIZE) / TIMINGS));
  const [{ id } = { id: "" }] = (await listDeliveries(dearly, { to: email, limit: 1 })).items;
  await dearly.db.transaction((transaction) =>
    ingest(dearly, transaction, [{ person: { email }, attributes: { name: "Sam" } }]),
  );
  while ((await getDelivery(dearly, id)).status !== "sent") await sleep(10);
}

const worker = await startWorker(dearly);
try {
  const failingSeconds = await sendToNameless(SIZE);
  const few = await checksMs(SIZE);
  await sendToNameless(SIZE * 9);
  const many = await checksMs(SIZE * 10);
  console.log(`All checks: ${whole(few)} ms with ${whole(SIZE)} failures, ${whole(many)} ms with ${whole(SIZE * 10)}`);

  const holdingSeconds = await sendToNameless(SIZE, "1h");
  console.log(
    `Holding ${whole(SIZE)} takes ${(holdingSeconds / failingSeconds).toFixed(1)} times as long as failing them`,
  );
  console.log(`A look at them all: ${whole(await medianMs(() => reviewDataHolds(dearly.db, 0, SIZE)))} ms`);
  console.log(`From the data to sent: ${whole(await medianMs(supplyName))} ms`);
} finally {
  await worker.stop();
  await dearly.close();
  rmSync(dir, { recursive: true, force: true, maxRetries: 20 });
}
