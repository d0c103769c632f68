import { MINUTE, SECOND } from "../../../shared/core/duration.js";
import { queueStats } from "../../../shared/pipeline/results/queue-stats.js";
import { providerHealth } from "../../../shared/pipeline/runtime/health.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { checkWritable, inspectDatabase } from "../../../shared/pipeline/runtime/storage.js";
import { DEARLY } from "../installation.js";
import { counted, duration } from "../terminal/format.js";
import { attempt, type Finding, ok, type Verdict, warning } from "./finding.js";

const LONG_LAG_MS = 5 * MINUTE;

export async function checkStorage(dearly: Dearly): Promise<Finding[]> {
  const providers = await providerHealth(dearly);
  const paused = providers.filter(({ state }) => state === "paused");
  return [
    await attempt("database", () => checkDatabase(dearly)),
    await attempt("queue", async () => {
      await dearly.queue.check();
      return ok(dearly.project.redisUrl ? "In Redis" : "In PostgreSQL");
    }),
    await attempt("workers", () => checkWorkers(dearly)),
    ...checkRetention(dearly),
    ...paused.map(({ name, pausedReason }) => ({
      check: `provider ${name}`,
      ...warning(`Workers have paused it, and try again from time to time: ${pausedReason}`),
    })),
    ...providers.flatMap(({ name, heldSenders }) =>
      heldSenders.map(({ sender, reason }) => ({
        check: `sender ${sender}`,
        ...warning(`${name} refuses it, so its messages wait. Workers try again from time to time: ${reason}`),
      })),
    ),
  ];
}

async function checkDatabase(dearly: Dearly): Promise<Verdict> {
  await checkWritable(dearly);
  const { version, warnings } = await inspectDatabase(dearly);
  const server = `PostgreSQL ${version}${dearly.project.databaseUrl ? "" : ", embedded"}`;
  return warnings.length === 0 ? ok(server) : warning([`${server}.`, ...warnings].join(" "));
}

/** Someone who sets `retention` alone may believe that it covers everything. */
function checkRetention({ project }: Dearly): Finding[] {
  const unset = [
    project.eventRetentionMs === undefined && "event_retention",
    project.journeyRetentionMs === undefined && "journey_retention",
  ].filter((key) => key !== false);
  if (project.retentionMs === undefined || unset.length === 0) return [];
  const detail = `It deletes only finished sends. To delete events and journeys too, set ${unset.join(" and ")}.`;
  return [{ check: "retention", ...warning(detail) }];
}

async function checkWorkers(dearly: Dearly): Promise<Verdict> {
  const { workers, queued, lagSeconds } = await queueStats(dearly);
  const waiting = counted(queued, "delivery is due", "deliveries are due");
  if (workers === 0 && queued > 0) return warning(`None is running, and ${waiting}. Start one: ${DEARLY} worker`);
  const lagMs = lagSeconds * SECOND;
  if (lagMs > LONG_LAG_MS) return warning(`${workers} running; ${waiting}, the oldest for ${duration(lagMs)}`);
  return ok(`${workers} running; ${waiting}`);
}
