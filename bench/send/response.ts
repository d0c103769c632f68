// How soon a running server answers: when it is idle, and while it works through a long preflight.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expectCount } from "../support/figures.js";
import { type BenchProject, EVENT } from "../support/project.js";
import { customerAt, type Receipt } from "../support/receipt.js";
import type { BenchServer } from "../support/server.js";
import type { Sink } from "./sink.js";

const IDLE_EVENTS = 100;
const WARM_UPS = 10;
/** Not a divisor of any poll's interval, so that the calls fall at every phase of it. */
const GAP_MS = 73;

const urgent = (place: number): ReturnType<typeof customerAt> => ({
  ...customerAt(place),
  email: `urgent${place}@example.com`,
});

async function timed(...work: Promise<unknown>[]): Promise<number> {
  const startedAt = performance.now();
  await Promise.all(work);
  return performance.now() - startedAt;
}

/** The milliseconds from each call with an event until the sink has its campaign's email. */
export async function measureIdleEvents(server: BenchServer, receipt: Receipt, sink: Sink): Promise<number[]> {
  const timings: number[] = [];
  for (let place = 0; place < WARM_UPS + IDLE_EVENTS; place++) {
    const { email, ...attributes } = urgent(place);
    await server.call("/v1/people", { email, attributes });
    await sleep(GAP_MS);
    const event = { name: EVENT, person: { email }, data: receipt.trigger };
    timings.push(await timed(sink.arrivalOf(email), server.call("/v1/events", event)));
  }
  return timings.slice(WARM_UPS);
}

/** While the server preflights the project's audience, times single receipts to the sink, and health checks. */
export async function measureDuringPreflight(
  server: BenchServer,
  project: BenchProject,
  { trigger }: Receipt,
  sink: Sink,
): Promise<{ emails: number[]; health: number[]; seconds: number }> {
  const timeEmail = (place: number): Promise<number> =>
    timed(
      sink.arrivalOf(urgent(place).email),
      server.call("/v1/sends", { template: "receipt", to: urgent(place), trigger }),
    );
  await timeEmail(0);
  const upload = await server.call("/v1/uploads", readFileSync(join(project.dir, "people.csv"), "utf8"));

  const request = { template: "receipt", upload: { id: (JSON.parse(upload) as { id: string }).id }, trigger };
  const preflight = server.call("/v1/preflight", request);
  const elapsed = timed(preflight);
  const [emails, health]: [Promise<number>[], Promise<number>[]] = [[], []];
  while ((await Promise.race([elapsed, sleep(GAP_MS)])) === undefined) {
    emails.push(timeEmail(emails.length + 1));
    health.push(timed(server.call("/healthz")));
  }
  expectCount(
    "people preflighted",
    (JSON.parse(await preflight) as { counts: { ready: number } }).counts.ready,
    project.recipients,
  );
  return { emails: await Promise.all(emails), health: await Promise.all(health), seconds: (await elapsed) / 1000 };
}
