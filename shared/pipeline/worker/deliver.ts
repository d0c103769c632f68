import type { Outcome } from "../../store/sends/status/end.js";
import { withAllowedCopies } from "../consent/copies.js";
import { quietUntil } from "../consent/quiet-hours.js";
import { valuesRead } from "../render/context.js";
import type { Dearly } from "../runtime/open.js";
import type { Attempt } from "./attempt.js";
import type { CircuitBreaker } from "./circuit-breaker.js";
import { holdForData } from "./data-holds.js";
import { handOff } from "./hand-off.js";
import { hasExpired, type Job } from "./jobs.js";
import { waitForFeed } from "./load-data.js";
import { takeRendering } from "./render-ahead.js";

/** Takes one delivery as far as it can go now: consent, context, render, hand-off. */
export async function deliver(
  dearly: Dearly,
  job: Job,
  attempt: Attempt,
  breakers: readonly CircuitBreaker[],
): Promise<Outcome> {
  const { send, candidate, template } = job;
  if (send.state === "cancelled") return { status: "skipped", reason: "cancelled" };
  if (hasExpired(job)) return { status: "skipped", reason: "expired" };
  if (template instanceof Error) throw template;

  const { now, result } = takeRendering(dearly, job);
  const ready = await result;
  if (ready.status === "failed" && ready.retry) return waitForFeed(dearly, job, ready.retry, ready.problems);
  if (ready.status === "failed") return holdForData(dearly, job, template, ready);
  if (ready.status !== "ready") return ready;

  if (send.kind === "marketing") {
    const turnAt = Date.now();
    const quietEnd = quietUntil(dearly.project, candidate.plan.channel, candidate.person.customer, turnAt);
    if (quietEnd) return { status: "queued", delayMs: quietEnd - turnAt, deferral: "Quiet hours" };
  }

  const message = await withAllowedCopies(dearly.db, candidate.plan, ready.message);
  if (message !== ready.message && message.channel === "email")
    ready.values.copies = { cc: message.cc, bcc: message.bcc };
  ready.message = message;
  const snapshot = valuesRead(template, ready.values);
  const begin = attempt.beginning({ snapshot, dataRead: ready.dataRead, renderedAt: now.getTime() });
  return handOff(dearly, { job, template, ready, begin, renderedAt: now }, breakers);
}
