import { setTimeout as sleep } from "node:timers/promises";
import { audienceOf, defineProject, listSends, openDearly, send } from "../../shared/index.js";
import type { BenchProject } from "../support/project.js";
import { customerAt, type Receipt } from "../support/receipt.js";
import type { Sink } from "./sink.js";

const GAP_MS = 50;

/**
 * While `dearly send` works through the project's audience, enqueues single receipts from this process at a steady
 * rate. Gives the milliseconds of each, from the call until the sink has the whole message.
 */
export async function measureLatency(project: BenchProject, receipt: Receipt, sink: Sink): Promise<number[]> {
  const providers = { smtp: { type: "smtp", url: sink.url } } as const;
  const dearly = await openDearly(defineProject({ dir: project.dir, providers, log_level: "warn" }));
  const bulk = project.run("send");

  async function timeOne(place: number): Promise<number> {
    const attributes = { ...customerAt(place), email: `urgent${place}@example.com` };
    const startedAt = performance.now();
    const request = { template: "receipt", audience: audienceOf([{ attributes }]), trigger: receipt.trigger };
    await Promise.all([sink.arrivalOf(attributes.email), send(dearly, request)]);
    return performance.now() - startedAt;
  }

  try {
    while (!(await listSends(dearly)).items[0]?.counts.sent) await sleep(GAP_MS);
    const { queued } = (await listSends(dearly)).items[0]?.counts ?? { queued: 0 };
    // The first compiles the template and opens the queue here, which a running application has long done.
    await timeOne(0);
    const timings: Promise<number>[] = [];
    // It stops short of the end, when the worker goes too.
    for (let accepted = 0; accepted < queued * 0.9; accepted += (await sink.take()).accepted) {
      timings.push(timeOne(timings.length + 1));
      await sleep(GAP_MS);
    }
    return await Promise.all(timings);
  } finally {
    await bulk;
    await dearly.close();
    await sink.take();
  }
}
