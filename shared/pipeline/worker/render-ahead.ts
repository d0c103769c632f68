import { prepare } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import { hasExpired, type Job, type Rendering } from "./jobs.js";

/** Renders that follow one another find their code in the processor's cache. A longer burst gains no more. */
export const RENDER_BURST = 12;

/**
 * Renders jobs just before their turn. One that is given back, as stale or refused, loses its render with it, so this
 * sends nothing that is staler than the job's own profile.
 */
export function renderAhead(dearly: Dearly, jobs: readonly Job[]): void {
  // A plugin's roots call other systems, which should be asked only about messages that are on their way.
  if (Object.keys(dearly.project.plugins.roots).length > 0) return;
  for (const job of jobs) {
    // Their data was never loaded.
    if (job.send.state === "cancelled" || hasExpired(job)) continue;
    job.rendering ??= render(dearly, job);
    // The job meets any error in its own turn.
    job.rendering.result.catch(() => undefined);
  }
}

export function takeRendering(dearly: Dearly, job: Job): Rendering {
  const rendering = job.rendering ?? render(dearly, job);
  // A job lives long, and would keep its whole email from the quick collections of garbage.
  job.rendering = undefined;
  return rendering;
}

function render(dearly: Dearly, { candidate, template, delivery, send }: Job): Rendering {
  const now = new Date();
  if (template instanceof Error) return { now, result: Promise.reject(template) };
  const attempt = { template, deliveryId: String(delivery.id), sendId: send.id, now, tracks: true };
  return { now, result: prepare(dearly, candidate, attempt) };
}
