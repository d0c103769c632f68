// Usage: npm run bench -- [throughput] [latency] [scale] [--recipients N] [--rounds N] [--receipt DIR]
import { parseArgs } from "node:util";
import { runBaseline } from "./send/baselines.js";
import { measureLatency } from "./send/latency.js";
import { startSink } from "./send/sink.js";
import type { Baseline } from "./support/baseline-render.js";
import { expectCount, median, percentile, whole } from "./support/figures.js";
import { BenchProject, type Run } from "./support/project.js";
import { DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    recipients: { type: "string", default: "100000" },
    rounds: { type: "string", default: "1" },
    receipt: { type: "string", default: DEFAULT_RECEIPT },
  },
});
const recipients = Number(values.recipients);
const receipt = readReceipt(values.receipt);
const sink = await startSink();

/** The baselines get a share of the audience that keeps each busy for about as long. */
const BASELINE_SHARES: Record<Baseline, number> = { usual: 1 / 25, tuned: 1 / 8 };

async function inProject<Result>(size: number, work: (project: BenchProject) => Promise<Result>): Promise<Result> {
  const project = new BenchProject(receipt, size, sink.url);
  try {
    await project.prepare();
    return await work(project);
  } finally {
    project.remove();
  }
}

async function sendWithDearly(size: number): Promise<Run & { bytes: number }> {
  const run = await inProject(size, (project) => project.run("send"));
  const { accepted, bytes } = await sink.take();
  expectCount("deliveries sent", run.counts.sent, size);
  expectCount("messages at the sink", accepted, size);
  return { ...run, bytes };
}

async function throughput(): Promise<void> {
  const rounds = { usual: [] as number[], tuned: [] as number[], dearly: [] as number[] };
  const sizes = { usual: 0, tuned: 0, dearly: 0 };
  for (let round = 0; round < Number(values.rounds); round++) {
    for (const baseline of ["usual", "tuned"] as const) {
      const size = Math.ceil(recipients * BASELINE_SHARES[baseline]);
      const seconds = await runBaseline({ baseline, receiptDir: receipt.dir, recipients: size, smtpUrl: sink.url });
      const { accepted, bytes } = await sink.take();
      expectCount("messages at the sink", accepted, size);
      rounds[baseline].push(size / seconds);
      sizes[baseline] = bytes / size;
    }
    const { seconds, bytes } = await sendWithDearly(recipients);
    rounds.dearly.push(recipients / seconds);
    sizes.dearly = bytes / recipients;
  }
  const rowOf = (stack: keyof typeof rounds): object => ({
    "emails a second": whole(median(rounds[stack])),
    "each round": rounds[stack].map(whole).join("; "),
    "bytes each": whole(sizes[stack]),
    "Dearly is": `${(median(rounds.dearly) / median(rounds[stack])).toFixed(1)}x`,
  });
  console.table({ usual: rowOf("usual"), tuned: rowOf("tuned"), dearly: rowOf("dearly") });
}

async function latency(): Promise<void> {
  const timings = await inProject(recipients, (project) => measureLatency(project, receipt, sink));
  const [p50, p99, most] = [0.5, 0.99, 1].map((share) => whole(percentile(timings, share)));
  console.log(`${timings.length} single sends during a bulk send: p50 ${p50} ms, p99 ${p99} ms, longest ${most} ms`);
}

async function scale(): Promise<void> {
  const rows = [];
  for (const size of [recipients, recipients * 10]) {
    const { seconds, peakMegabytes } = await sendWithDearly(size);
    rows.push({
      recipients: whole(size),
      "µs a message": whole((seconds / size) * 1e6),
      "peak MB": whole(peakMegabytes),
    });
  }
  console.table(rows);
}

const parts: Record<string, () => Promise<void>> = { throughput, latency, scale };
console.log(`Sending ${values.receipt} to ${whole(recipients)} people`);
try {
  for (const name of positionals.length > 0 ? positionals : ["throughput", "latency"]) {
    const part = parts[name];
    if (!part) throw new Error(`There is no benchmark "${name}". There are: ${Object.keys(parts).join(", ")}`);
    await part();
  }
} finally {
  sink.stop();
}
