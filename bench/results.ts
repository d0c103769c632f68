// Usage: npm run bench:results -- [send] [links] [redirects] [report] [singles] [--recipients N] [--deliveries N]
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Pool } from "undici";
import { defineProject, type Dearly, openDearly } from "../shared/index.js";
import { trackerFor } from "../shared/pipeline/consent/tracked-links.js";
import { startSink } from "./send/sink.js";
import { expectCount, median, whole } from "./support/figures.js";
import { BenchProject } from "./support/project.js";
import { customerAt, DEFAULT_RECEIPT, readReceipt } from "./support/receipt.js";
import { type BenchServer, startServer } from "./support/server.js";
import { compareInTurns } from "./support/turns.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    recipients: { type: "string", default: "100000" },
    deliveries: { type: "string", default: "1000000" },
  },
});
const recipients = Number(values.recipients);
const receipt = readReceipt(DEFAULT_RECEIPT);
const sink = await startSink();

const TRACKING = { opens: true, clicks: true, utm: { source: "dearly", campaign: "{{ message.name }}" } };
const BROWSER =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";
const CONNECTIONS = 32;
const SEND = "benchmarks0000";

/** The receipt has one link. With these it has ten, of which one is each person's own. */
const MORE_LINKS = [
  ...Array.from({ length: 8 }, (_, page) => `https://example.com/shop/${page}?from=receipt`),
  "https://example.com/account?email={{ customer.email | url_encode }}",
].map((url) => `<a href="${url}">More</a>`);

async function inProject<Result>(work: (project: BenchProject) => Promise<Result>): Promise<Result> {
  const project = new BenchProject(receipt, 0, { url: sink.url });
  try {
    await project.prepare();
    return await work(project);
  } finally {
    project.remove();
  }
}

function sendWith(what: string, mjml: string): Promise<void> {
  return inProject((plain) =>
    inProject((tracked) => {
      for (const project of [plain, tracked]) {
        const providers = { smtp: { type: "smtp", url: sink.url } };
        const settings = {
          providers,
          public_url: "https://mail.example.com",
          tracking: project === tracked && TRACKING,
        };
        project.write("dearly.yaml", JSON.stringify(settings));
        project.write("templates/receipt/email.mjml", mjml);
      }
      const race = { sink, recipients, recipientAt: customerAt, trigger: receipt.trigger };
      return compareInTurns(what, [plain, tracked], race);
    }),
  );
}

const send = (): Promise<void> => sendWith("Tracking the receipt", receipt.mjml);

function links(): Promise<void> {
  const mjml = receipt.mjml.replace("</mj-button>", `$&<mj-text>${MORE_LINKS.join(" ")}</mj-text>`);
  return sendWith("Tracking it with ten links", mjml);
}

/** Stores a campaign's finished send of this size, as a worker would have left it. Its deliveries' ids count from 1. */
async function storeSend({ db }: Dearly, size: number): Promise<void> {
  await db.rows(`
    INSERT INTO template_versions (name, version, digest, files) VALUES ('receipt', 1, '', '{}');
    INSERT INTO sends (id, version_id, kind, obeys_unsubscribes, resends_uncertain, routes, audience, campaign, step, context, settings)
    SELECT '${SEND}', id, 'marketing', true, false, '{"email":"smtp"}', 'people.csv', 'receipts', 1, '{}', '{}' FROM template_versions;
    INSERT INTO batches (id, send_id, campaign, channel, route, priority, queued, sent, finished_at)
    SELECT n / 250, '${SEND}', 'receipts', 'email', 'smtp', 1, 0, count(*), now() FROM generate_series(0, ${size - 1}) n GROUP BY 1;
    INSERT INTO deliveries (batch_id, send_id, channel, route, status, due_at, finished_at)
    SELECT n / 250, '${SEND}', 'email', 'smtp', 'sent', now(), now() FROM generate_series(0, ${size - 1}) n;
    ANALYZE`);
}

function withSend(size: number, work: (dearly: Dearly, server: BenchServer) => Promise<void>): Promise<void> {
  return inProject(async (project) => {
    // So that the server is measured, and not its rate limit.
    project.write("dearly.yaml", "api: { limits: { requests_per_second: 1000000 } }\n");
    const { dir } = project;
    const dearly = await openDearly(defineProject({ dir }));
    const server = await startServer("serve", dir);
    try {
      await storeSend(dearly, size);
      await work(dearly, server);
    } finally {
      await server.stop();
      await dearly.close();
    }
  });
}

async function clickedIn(server: BenchServer, path = `/v1/sends/${SEND}/report`): Promise<number> {
  return (JSON.parse(await server.call(path)) as { counts: { clicked: number } }).counts.clicked;
}

/** Each request is another delivery's first click, which is the most work that one can be. */
function redirects(): Promise<void> {
  return withSend(recipients, async ({ signingKey }, server) => {
    const paths = Array.from({ length: recipients }, (_, place) =>
      trackerFor(signingKey, "", String(place + 1), SEND).link(`https://example.com/shop/${place % 10}`),
    );
    const pool = new Pool(server.url, { connections: CONNECTIONS });
    let redirected = 0;
    const startedAt = performance.now();
    const client = async (): Promise<void> => {
      for (let path = paths.pop(); path; path = paths.pop()) {
        const { statusCode, body } = await pool.request({ path, method: "GET", headers: { "user-agent": BROWSER } });
        await body.dump();
        if (statusCode === 302) redirected++;
      }
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, client));
    const answeredIn = (performance.now() - startedAt) / 1000;
    await pool.close();
    expectCount("redirects", redirected, recipients);
    for (let tries = 0; tries < 600 && (await clickedIn(server)) < recipients; tries++) await sleep(100);
    const countedIn = (performance.now() - startedAt) / 1000;
    expectCount("clicks in the report", await clickedIn(server), recipients);
    console.log(`${whole(recipients)} redirects at ${whole(recipients / answeredIn)} a second`);
    console.log(`All were in the report ${(countedIn - answeredIn).toFixed(1)} s after the last`);
  });
}

const SUMMED_REPORTS = ["/v1/campaigns/receipts/report", "/v1/templates/receipt/report"];

/** As they would have been summed while the results came in. */
const SUM_COUNTS = `
  INSERT INTO report_counts
  SELECT 'receipt', 'receipts', 1, hour, type, shard, sum(amount), 0 FROM (
    SELECT hour, type, shard, amount FROM result_counts
    UNION ALL SELECT date_trunc('hour', finished_at, 'UTC'), 'sent', 0, sent FROM batches) counts GROUP BY 4, 5, 6;
  ANALYZE`;

/** Over a week, all are delivered, 40% are opened, and 10% have a click on one of twenty links. */
function report(): Promise<void> {
  const size = Number(values.deliveries);
  return withSend(size, async ({ db }, server) => {
    await db.rows(`
      INSERT INTO delivery_events (delivery_id, send_id, campaign, step, type, at, data)
      SELECT n, '${SEND}', 'receipts', 1, type, now() - n % 168 * interval '1 hour',
        CASE type WHEN 'clicked' THEN jsonb_build_object('detail', 'https://example.com/shop/' || n / 10 % 20) ELSE '{}' END
      FROM generate_series(1, ${size}) n JOIN (VALUES ('delivered', 10), ('opened', 4), ('clicked', 1)) kinds (type, tenths) ON n % 10 < tenths;
      INSERT INTO result_counts
      SELECT send_id, 0, date_trunc('hour', at, 'UTC'), type, delivery_id % 8, count(*), 0 FROM delivery_events GROUP BY 1, 3, 4, 5;
      ${SUM_COUNTS}`);
    await timeReports(server, [`/v1/sends/${SEND}/report`, ...SUMMED_REPORTS], size);
  });
}

/** The same results, where each delivery had a send of its own. The deliveries' rows are left out, as no report reads them. */
function singles(): Promise<void> {
  const size = Number(values.deliveries);
  return withSend(0, async ({ db }, server) => {
    const each = `generate_series(1, ${size}) n, LATERAL (SELECT now() - n % 168 * interval '1 hour' AS at) t`;
    await db.rows(`
      INSERT INTO sends (id, version_id, kind, obeys_unsubscribes, resends_uncertain, routes, audience, campaign, step, context, settings)
      SELECT n, version_id, kind, true, false, routes, audience, campaign, step, '{}', '{}' FROM sends, generate_series(1, ${size}) n;
      INSERT INTO batches (send_id, campaign, channel, route, priority, queued, sent, finished_at)
      SELECT n, 'receipts', 'email', 'smtp', 1, 0, 1, at FROM ${each};
      INSERT INTO delivery_events (delivery_id, send_id, campaign, step, type, at, data)
      SELECT n, n, 'receipts', 1, 'clicked', at, jsonb_build_object('detail', 'https://example.com/shop/' || n / 10 % 20)
      FROM ${each} WHERE n % 10 = 0;
      INSERT INTO result_counts SELECT n, 0, date_trunc('hour', at, 'UTC'), type, n % 8, 1, 0
      FROM ${each}, (VALUES ('delivered', 10), ('opened', 4), ('clicked', 1)) kinds (type, tenths) WHERE n % 10 < tenths;
      ${SUM_COUNTS}`);
    await timeReports(server, SUMMED_REPORTS, size);
  });
}

async function timeReports(server: BenchServer, paths: readonly string[], size: number): Promise<void> {
  for (const path of paths) {
    const timings: number[] = [];
    for (let round = 0; round < 5; round++) {
      const startedAt = performance.now();
      expectCount("clicks", await clickedIn(server, path), Math.floor(size / 10));
      timings.push(performance.now() - startedAt);
    }
    console.log(
      `${path} on ${whole(size)} deliveries: median ${whole(median(timings))} ms, longest ${whole(Math.max(...timings))} ms`,
    );
  }
}

const parts: Record<string, () => Promise<void>> = { send, links, redirects, report, singles };
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(parts)) {
    const part = parts[name];
    if (!part) throw new Error(`There is no benchmark "${name}". There are: ${Object.keys(parts).join(", ")}`);
    await part();
  }
} finally {
  sink.stop();
}
