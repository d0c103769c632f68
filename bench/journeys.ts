// Usage: npm run bench:journeys -- [--people 100000]
// Times dearly simulate over a file of events, and then how fast events are taken in while that many journeys wait.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { inChunks } from "../shared/core/lists.js";
import { defineProject, openDearly, type SimulationReport } from "../shared/index.js";
import { advanceDue } from "../shared/pipeline/campaigns/advance.js";
import { wakeListeners } from "../shared/pipeline/campaigns/listening.js";
import { ingest } from "../shared/pipeline/ingest/ingest.js";
import { expectCount, whole } from "./support/figures.js";
import { BenchProject } from "./support/project.js";
import { customerAt, DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";

const { values } = parseArgs({ options: { people: { type: "string", default: "100000" } } });
const people = Number(values.people);
const TIMED_EVENTS = Math.min(people, 20_000);
const CAMPAIGN = `trigger: { event: cart }
goal: { event: paid }
steps:
  - wait_for: { event: paid, if: awaited.cart == event.cart, timeout: 2 days, as: order }
  - branch: [{ if: journey.order, steps: [] }, { steps: [{ send: event-receipt }] }]
`;

const receipt = readReceipt(DEFAULT_RECEIPT);
const project = new BenchProject(receipt, people);
const places = Array.from({ length: people }, (_, place) => place);
const personAt = (place: number): { email: string } => ({ email: String(customerAt(place).email) });

async function secondsFor(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return (performance.now() - startedAt) / 1000;
}

/** Everyone fills a cart, and every second person pays. The rest get the receipt's email. */
async function timeSimulation(): Promise<void> {
  const lines = places.flatMap((cart) => {
    const event = { person: personAt(cart), name: "cart", timestamp: 1.8e9 + cart, data: { ...receipt.trigger, cart } };
    const paid = { ...event, name: "paid", timestamp: event.timestamp + 600, data: { cart } };
    return (cart % 2 === 0 ? [event, paid] : [event]).map((one) => JSON.stringify(one));
  });
  writeFileSync(join(project.dir, "events.jsonl"), lines.join("\n"));
  let output = "";
  const args = ["simulate", "cart", "--events", "events.jsonl", "--people", "people.csv", "--json"];
  const seconds = await secondsFor(async () => (output = await project.command(args)));
  const { journeys, counts } = JSON.parse(output) as Pick<SimulationReport, "journeys" | "counts">;
  expectCount("journeys", journeys, people);
  expectCount("messages", counts.ready, Math.floor(people / 2));
  const megabytes = Number(readFileSync(join(project.dir, "peak-memory"), "utf8")) / 1e6;
  console.log(
    `dearly simulate over ${whole(lines.length)} events: ${whole(lines.length / seconds)} a second, ${whole(megabytes)} MB`,
  );
}

async function timeIngest(): Promise<void> {
  const dearly = await openDearly(defineProject({ dir: project.dir, log_level: "silent" }));
  async function track(name: string, count: number): Promise<number> {
    const seconds = await secondsFor(async () => {
      for (const chunk of inChunks(places.slice(0, count), 500)) {
        const signals = chunk.map((cart) => ({ person: personAt(cart), event: { name, data: { cart } } }));
        await dearly.db.transaction((transaction) => ingest(dearly, transaction, signals));
      }
    });
    return count / seconds;
  }
  async function takeSteps(): Promise<number> {
    await wakeListeners(dearly, new AbortController().signal);
    for (let total = 0; ;) {
      const moved = await advanceDue(dearly, (transaction, signals) => ingest(dearly, transaction, signals));
      if (moved === 0) return total;
      total += moved;
    }
  }

  try {
    await track("viewed", people);
    await dearly.db.rows("ANALYZE");
    const plain = await track("viewed", TIMED_EVENTS);
    await track("cart", people);
    expectCount("journeys waiting", await takeSteps(), people);
    await dearly.db.rows("ANALYZE");
    console.log(`Events taken in with no journeys: ${whole(plain)} a second`);
    for (const [name, which] of [
      ["viewed", "that none waits for"],
      ["paid", "that each wake one"],
    ] as const) {
      const rate = await track(name, TIMED_EVENTS);
      console.log(
        `With ${whole(people)} waiting, events ${which}: ${whole(rate)} a second, ${(rate / plain).toFixed(2)}x`,
      );
    }
    const seconds = await secondsFor(async () => expectCount("journeys woken", await takeSteps(), TIMED_EVENTS));
    console.log(`Woken journeys taken to their end: ${whole(TIMED_EVENTS / seconds)} a second`);
  } finally {
    await dearly.close();
  }
}

try {
  writeFileSync(join(project.dir, "campaigns/cart.yaml"), CAMPAIGN);
  await project.prepare();
  await timeSimulation();
  await timeIngest();
} finally {
  project.remove();
}
