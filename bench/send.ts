// Usage: npm run bench -- [throughput] [latency] [idle] [preflight] [scale] [--only a,b] [--recipients N] [--rounds N] [--receipt DIR]
import { generateKeyPairSync } from "node:crypto";
import { parseArgs } from "node:util";
import { generate } from "selfsigned";
import { runBaseline } from "./send/baselines.js";
import { measureLatency } from "./send/latency.js";
import { measureDuringPreflight, measureIdleEvents } from "./send/response.js";
import type { Totals } from "./send/sink-process.js";
import { startSink } from "./send/sink.js";
import { byEvents, bySingleSends, identify, type Path } from "./send/triggered.js";
import type { Baseline } from "./support/baseline-render.js";
import { expectCount, median, percentile, whole } from "./support/figures.js";
import { BenchProject, type Run } from "./support/project.js";
import { DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";
import { type BenchServer, startServer } from "./support/server.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    recipients: { type: "string", default: "100000" },
    only: { type: "string" },
    rounds: { type: "string", default: "1" },
    receipt: { type: "string", default: DEFAULT_RECEIPT },
  },
});
const recipients = Number(values.recipients);
const receipt = readReceipt(values.receipt);
const sink = await startSink();

const WARM_UP = 200;

type Measured = Totals & { seconds: number };

/** Each stack gets a share of the audience that keeps it busy for about as long as the others. */
const STACKS: Record<string, { share: number; send(size: number): Promise<Measured> }> = {
  usual: { share: 1 / 25, send: (size) => sendWithBaseline("usual", size) },
  tuned: { share: 1 / 8, send: (size) => sendWithBaseline("tuned", size) },
  file: { share: 1, send: sendFile },
  "file, STARTTLS and DKIM": { share: 1 / 3, send: sendFileSecurely },
  events: { share: 1 / 4, send: (size) => sendTriggered(byEvents, size) },
  "single sends": { share: 1 / 6, send: (size) => sendTriggered(bySingleSends, size) },
};

async function inProject<Result>(
  size: number,
  work: (project: BenchProject) => Promise<Result>,
  smtp: object = { url: sink.url },
): Promise<Result> {
  const project = new BenchProject(receipt, size, smtp);
  try {
    await project.prepare();
    return await work(project);
  } finally {
    project.remove();
  }
}

function withServer<Result>(
  size: number,
  work: (server: BenchServer, project: BenchProject) => Promise<Result>,
): Promise<Result> {
  return inProject(size, async (project) => {
    const server = await startServer("start", project.dir);
    return work(server, project).finally(() => server.stop());
  });
}

async function sendWithBaseline(baseline: Baseline, size: number): Promise<Measured> {
  const seconds = await runBaseline({ baseline, receiptDir: receipt.dir, recipients: size, smtpUrl: sink.url });
  return { seconds, ...(await sink.take()) };
}

async function sendFile(size: number, to = sink, smtp = {}): Promise<Run & Measured> {
  const run = await inProject(size, (project) => project.run("send"), { url: to.url, ...smtp });
  expectCount("deliveries sent", run.counts.sent, size);
  return { ...run, ...(await to.take()) };
}

async function sendFileSecurely(size: number): Promise<Measured> {
  const extensions = [{ name: "subjectAltName" as const, altNames: [{ type: 7 as const, ip: "127.0.0.1" }] }];
  const { private: key, cert } = await generate([{ name: "commonName", value: "sink" }], {
    keySize: 2048,
    algorithm: "sha256",
    extensions,
  });
  const signingKey = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({
    type: "pkcs8",
    format: "pem",
  });
  const dkim = { domain: "example.com", selector: "bench", private_key: signingKey };
  const secure = await startSink({ key, cert });
  const run = await sendFile(size, secure, { require_tls: true, ca: cert, dkim }).finally(() => secure.stop());
  expectCount("signed messages over TLS", run.secured, size);
  return run;
}

/** Timed on a running server that knows the people, from the first call until the sink has the last message. */
function sendTriggered(path: Path, size: number): Promise<Measured> {
  return withServer(0, async (server) => {
    const places = Array.from({ length: size + WARM_UP }, (_, place) => place);
    await identify(server, places);
    await Promise.all([sink.until(WARM_UP), path(server, receipt, places.splice(0, WARM_UP))]);
    const startedAt = performance.now();
    const [totals] = await Promise.all([sink.until(size), path(server, receipt, places)]);
    return { ...totals, seconds: (performance.now() - startedAt) / 1000 };
  });
}

async function throughput(): Promise<void> {
  const stacks = Object.entries(STACKS).filter(
    ([name]) => values.only?.split(",").some((part) => name.endsWith(part)) ?? true,
  );
  const rates = new Map(stacks.map(([name]) => [name, [] as number[]]));
  const sizes = new Map<string, number>();
  for (let round = 0; round < Number(values.rounds); round++) {
    for (const [name, { share, send }] of stacks) {
      const size = Math.ceil(recipients * share);
      const { seconds, accepted, bytes } = await send(size);
      expectCount("messages at the sink", accepted + (await sink.take()).accepted, size);
      rates.get(name)?.push(size / seconds);
      sizes.set(name, bytes / size);
    }
  }
  const rateOf = (name: string): number => median(rates.get(name) ?? []);
  const against = (name: string, baseline: string, digits: number): object | false =>
    rates.has(baseline) && { [`against ${baseline}`]: (rateOf(name) / rateOf(baseline)).toFixed(digits) };
  const rowOf = (name: string): object => ({
    "emails a second": whole(rateOf(name)),
    "each round": rates.get(name)?.map(whole).join("; "),
    "bytes each": whole(sizes.get(name) ?? 0),
    ...against(name, "usual", 1),
    ...against(name, "tuned", 2),
  });
  console.table(Object.fromEntries(stacks.map(([name]) => [name, rowOf(name)])));
}

function report(what: string, timings: readonly number[]): void {
  const [p50, p99, most] = [0.5, 0.99, 1].map((share) => whole(percentile(timings, share)));
  console.log(`${timings.length} ${what}: p50 ${p50} ms, p99 ${p99} ms, longest ${most} ms`);
}

async function latency(): Promise<void> {
  report(
    "single sends during a bulk send",
    await inProject(recipients, (project) => measureLatency(project, receipt, sink)),
  );
}

async function idle(): Promise<void> {
  report("events on an idle server", await withServer(0, (server) => measureIdleEvents(server, receipt, sink)));
  await sink.take();
}

async function preflight(): Promise<void> {
  const { emails, health, seconds } = await withServer(recipients * 5, (server, project) =>
    measureDuringPreflight(server, project, receipt, sink),
  );
  report(`single sends during a preflight of ${whole(recipients * 5)} people, which took ${whole(seconds)} s`, emails);
  report("health checks during it", health);
  await sink.take();
}

async function scale(): Promise<void> {
  const rows = [];
  for (const size of [recipients, recipients * 10]) {
    const { seconds, peakMegabytes, accepted } = await sendFile(size);
    expectCount("messages at the sink", accepted, size);
    rows.push({
      recipients: whole(size),
      "µs a message": whole((seconds / size) * 1e6),
      "peak MB": whole(peakMegabytes),
    });
  }
  console.table(rows);
}

const parts: Record<string, () => Promise<void>> = { throughput, latency, idle, preflight, scale };
console.log(`Sending ${values.receipt} to ${whole(recipients)} people`);
try {
  for (const name of positionals.length > 0 ? positionals : ["throughput", "latency", "idle", "preflight"]) {
    const part = parts[name];
    if (!part) throw new Error(`There is no benchmark "${name}". There are: ${Object.keys(parts).join(", ")}`);
    await part();
  }
} finally {
  sink.stop();
}
