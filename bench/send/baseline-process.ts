// The stack that a team would put together: a BullMQ job for each recipient, LiquidJS, MJML and a Nodemailer pool.
import { connect } from "node:net";
import { Queue, Worker } from "bullmq";
import { Redis } from "ioredis";
import nodemailer from "nodemailer";
import { inChunks } from "../../shared/core/lists.js";
import { baselineRenderer, type Baseline } from "../support/baseline-render.js";
import { customerAt, readReceipt } from "../support/receipt.js";

export interface BaselineTask {
  baseline: Baseline;
  receiptDir: string;
  recipients: number;
  smtpUrl: string;
  redisSocket: string;
}

/** As many as Dearly opens by default. */
const CONNECTIONS = 20;
const JOBS_AT_ONCE = 50;

const task = JSON.parse(process.argv[2] ?? "") as BaselineTask;
const receipt = readReceipt(task.receiptDir);
const render = await baselineRenderer(task.baseline, receipt);
const { hostname: host, port } = new URL(task.smtpUrl);
const transport = nodemailer.createTransport({
  pool: true,
  maxConnections: CONNECTIONS,
  maxMessages: Infinity,
  // Without Nagle's delay, which would hold each connection to 25 messages a second.
  getSocket(_options: unknown, done: (error: null, socket: object) => void) {
    const connection = connect({ host, port: Number(port), noDelay: true }, () => done(null, { connection }));
  },
});
const connection = new Redis({ path: task.redisSocket, maxRetriesPerRequest: null });
const queue = new Queue(task.baseline, { connection });
const jobs = Array.from({ length: task.recipients }, (_, place) => ({
  name: "receipt",
  data: { customer: customerAt(place), trigger: receipt.trigger },
  opts: { removeOnComplete: true },
}));

// Starting and loading are left out of its time, though not out of Dearly's.
const startedAt = performance.now();
let completed = 0;
new Worker<(typeof jobs)[number]["data"]>(
  task.baseline,
  async ({ data }) =>
    void (await transport.sendMail({ from: receipt.from, to: data.customer.email, ...(await render(data)) })),
  { connection, concurrency: JOBS_AT_ONCE },
)
  .on("completed", () => {
    if (++completed === jobs.length) process.send?.((performance.now() - startedAt) / 1000, () => process.exit());
  })
  .on("failed", (_job, error) => {
    console.error(error);
    process.exit(1);
  });
for (const chunk of inChunks(jobs, 1000)) await queue.addBulk(chunk);
