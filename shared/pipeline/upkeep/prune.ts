import { HOUR } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import { pruneAnswers } from "../../store/access/answers.js";
import { pruneAuditLog } from "../../store/access/audit-log.js";
import { pruneRecentCalls } from "../../store/access/recent-calls.js";
import { pruneSessions } from "../../store/access/sessions.js";
import { pruneLinks } from "../../store/access/teammates.js";
import type { Database } from "../../store/database.js";
import { pruneErasures } from "../../store/people/recent-erasures.js";
import { pruneUploads } from "../../store/people/uploads.js";
import { pruneSome, pruneUnlistedTemplates } from "../../store/sends/prune.js";
import { expireFailedJourneys, pruneJourneys, pruneTriggerRuns } from "../../store/upkeep/journeys.js";
import { pruneCallbacks, pruneEvents, pruneReportCounts } from "../../store/upkeep/prune.js";
import { pruneReceipts } from "../../store/runtime/receipts.js";
import type { Dearly } from "../runtime/open.js";
import type { Round } from "../runtime/schedule.js";

/** Does a bounded part of the work, and gives true if there may be more. */
type Step = (db: Database, retentionMs: number) => Promise<boolean> | Promise<void>;

interface Task {
  /** What it deletes, for the log. */
  name: string;
  step: Step;
  /** Infinity is for what has an expiry of its own. */
  retentionMs: number;
}

const ROUND_MS = { shortest: 100, longest: HOUR };

/** Deletes all that is past its time. */
export function pruning(dearly: Dearly): Round {
  const tasks = tasksOf(dearly);
  // Nothing outstays its retention by much more than a tenth.
  const wantedMs = Math.min(ROUND_MS.longest, ...tasks.map(({ retentionMs }) => Math.round(retentionMs / 10)));
  return { id: "prune", everyMs: Math.max(ROUND_MS.shortest, wantedMs), run: (signal) => prune(dearly, tasks, signal) };
}

function tasksOf({ project }: Dearly): Task[] {
  const kinds: [name: string, retentionMs: number | undefined, Step][] = [
    ["sends", project.retentionMs, (db, ms) => db.transaction((transaction) => pruneSome(transaction, ms))],
    ["counts of reports", project.retentionMs, pruneReportCounts],
    ["templates", project.retentionMs, pruneUnlistedTemplates],
    ["uploads", Infinity, pruneUploads],
    ["sessions", Infinity, pruneSessions],
    ["links of teammates", Infinity, pruneLinks],
    ["entries of the audit log", project.auditRetentionMs, pruneAuditLog],
    ["answers", Infinity, pruneAnswers],
    ["ids of calls", Infinity, pruneRecentCalls],
    ["receipts", Infinity, pruneReceipts],
    ["notes of erasures", Infinity, pruneErasures],
    ["events", project.eventRetentionMs, pruneEvents],
    ["data of failed journeys", project.failedJourneyRetentionMs, expireFailedJourneys],
    ["journeys", project.journeyRetentionMs, pruneJourneys],
    ["trigger runs", project.journeyRetentionMs, pruneTriggerRuns],
    ["callbacks", project.callbackRetentionMs, pruneCallbacks],
  ];
  return kinds.flatMap(([name, retentionMs, step]) => (retentionMs === undefined ? [] : { name, retentionMs, step }));
}

/** Tasks take turns, so that neither a long one nor one that fails holds up the others. */
async function prune({ db, log }: Dearly, tasks: readonly Task[], signal: AbortSignal): Promise<void> {
  const turns = [...tasks];
  for (let task = turns.shift(); task && !signal.aborted; task = turns.shift()) {
    try {
      if (await task.step(db, task.retentionMs)) turns.push(task);
    } catch (error) {
      log.warn({ error: messageOf(error) }, `Deleting old ${task.name} failed, and will be tried again`);
    }
  }
}
