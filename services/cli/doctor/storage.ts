import { MINUTE, SECOND } from "../../../shared/core/duration.js";
import { queueStats } from "../../../shared/pipeline/results/queue-stats.js";
import { providerHealth } from "../../../shared/pipeline/runtime/health.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { onlyRow } from "../../../shared/store/database.js";
import { DEARLY } from "../installation.js";
import { counted, duration } from "../terminal/format.js";
import { attempt, type Finding, ok, type Verdict, warning } from "./finding.js";

const LONG_LAG_MS = 5 * MINUTE;

export async function checkStorage(dearly: Dearly): Promise<Finding[]> {
  const paused = (await providerHealth(dearly)).filter(({ state }) => state === "paused");
  return [
    await attempt("database", () => checkDatabase(dearly)),
    await attempt("queue", async () => {
      await dearly.queue.check();
      return ok(dearly.project.redisUrl ? "In Redis" : "In PostgreSQL");
    }),
    await attempt("workers", () => checkWorkers(dearly)),
    ...paused.map(({ name, pausedReason }) => ({
      check: `provider ${name}`,
      ...warning(`Workers have paused it, and try again from time to time: ${pausedReason}`),
    })),
  ];
}

async function checkDatabase({ db, project }: Dearly): Promise<Verdict> {
  const { version, durable } = onlyRow(
    await db.rows<{ version: string; durable: boolean }>(
      `SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
         current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off' AS durable`,
    ),
  );
  const server = `PostgreSQL ${version}${project.databaseUrl ? "" : ", embedded"}`;
  if (durable) return ok(server);
  return warning(`${server}. Turn on fsync and synchronous_commit, or a power cut can lose or repeat messages.`);
}

async function checkWorkers(dearly: Dearly): Promise<Verdict> {
  const { workers, queued, lagSeconds } = await queueStats(dearly);
  const waiting = counted(queued, "delivery is due", "deliveries are due");
  if (workers === 0 && queued > 0) return warning(`None is running, and ${waiting}. Start one: ${DEARLY} worker`);
  const lagMs = lagSeconds * SECOND;
  if (lagMs > LONG_LAG_MS) return warning(`${workers} running; ${waiting}, the oldest for ${duration(lagMs)}`);
  return ok(`${workers} running; ${waiting}`);
}
