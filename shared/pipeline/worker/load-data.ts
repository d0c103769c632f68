import { groupBy } from "../../core/lists.js";
import type { Problem } from "../../core/problems.js";
import type { Retry } from "../../message/data/loaded.js";
import { isTransientError } from "../../store/database.js";
import type { Outcome } from "../../store/sends/status/end.js";
import { loadData, loadingOf } from "../render/data.js";
import type { Dearly } from "../runtime/open.js";
import { hasExpired, type Job } from "./jobs.js";
import { tryAgain } from "./outcomes.js";

/** Loads the jobs' collections, and asks their feeds. A job whose feed has yet to answer is left `loading`. */
export async function loadJobData(dearly: Dearly, jobs: readonly Job[], signal: AbortSignal): Promise<void> {
  const needy = jobs.filter(({ template }) => !(template instanceof Error) && template.needs);
  for (const [template, alike] of groupBy(needy, (job) => job.template)) {
    if (template instanceof Error) continue;
    const live = alike.filter((job) => job.send.state !== "cancelled" && !hasExpired(job));
    const candidates = live.map(({ candidate }) => candidate);
    await loadData(dearly, template, candidates, { canComeBack: true, signal }).catch((error: unknown) => {
      // Each of these jobs meets any other fault again in its own attempt, and the rest of the claim goes on.
      if (isTransientError(error)) throw error;
    });
    for (const job of live) {
      const loading = loadingOf(template, job.candidate);
      if (loading instanceof Promise) job.loading = loading;
    }
  }
}

export function waitForFeed(
  { project }: Dearly,
  job: Job,
  { afterMs, isAttempt }: Retry,
  [problem]: Problem[],
): Outcome {
  if (!isAttempt) return { status: "queued", delayMs: afterMs };
  return tryAgain(job, project.delivery, problem?.message ?? "A feed failed", afterMs);
}
