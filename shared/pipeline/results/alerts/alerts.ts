import { HOUR, SECOND } from "../../../core/duration.js";
import { type Alert, type AlertFilter, findAlerts, pruneAlerts } from "../../../store/results/alerts.js";
import type { Dearly } from "../../runtime/open.js";
import { type Page, pageFrom, pageLimit, type PageRequest, readCursor } from "../../runtime/paging.js";
import { countOutcomes } from "../../upkeep/outcomes.js";
import { joinSchedule } from "../../upkeep/start.js";
import { runCheck } from "./check.js";
import { diskCheck, watchDisk } from "./disk.js";
import { sendNotifications } from "./notify.js";
import { outcomeCheck } from "./outcomes.js";
import { queueCheck } from "./queue.js";
import { willFailCheck } from "./will-fail.js";

export type { Alert, AlertKind } from "../../../store/results/alerts.js";

export type AlertQuery = AlertFilter & PageRequest;

/** Newest first. */
export async function listAlerts(dearly: Dearly, query: AlertQuery = {}): Promise<Page<Alert>> {
  const limit = pageLimit(query);
  const alerts = await findAlerts(dearly.db, query, { before: readCursor(query), limit: limit + 1 });
  return pageFrom(
    alerts,
    limit,
    ({ id }) => Number(id),
    (alert) => alert,
  );
}

/** Runs every check now, and applies the brake. Emails and webhooks wait for a process that has called `startAlerts`. */
export async function checkAlerts(dearly: Dearly): Promise<void> {
  await checkOutcomes(dearly);
  for (const check of [queueCheck, willFailCheck, diskCheck]) await runCheck(dearly, check);
}

/** Takes part in opening, resolving and sending alerts, and in applying the brake, until it is stopped. */
export function startAlerts(dearly: Dearly): { stop(): Promise<void> } {
  return joinSchedule(dearly, "alerts", [
    { id: "outcomes", everyMs: 5 * SECOND, run: (signal) => checkOutcomes(dearly, signal) },
    { id: "queue", everyMs: 10 * SECOND, run: () => runCheck(dearly, queueCheck) },
    { id: "will-fail", everyMs: 30 * SECOND, run: () => runCheck(dearly, willFailCheck) },
    { id: "disk", everyMs: 30 * SECOND, run: () => watchDisk(dearly) },
    ...(dearly.project.alerts ? [{ id: "notify", everyMs: 2 * SECOND, run: () => sendNotifications(dearly) }] : []),
    { id: "prune", everyMs: HOUR, run: () => pruneAlerts(dearly.db) },
  ]);
}

async function checkOutcomes(dearly: Dearly, signal?: AbortSignal): Promise<void> {
  await countOutcomes(dearly, signal);
  await runCheck(dearly, outcomeCheck);
}
