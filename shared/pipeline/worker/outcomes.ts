import type { DeliverySettings } from "../../config/types.js";
import { MINUTE } from "../../core/duration.js";
import type { Outcome } from "../../store/sends/status/end.js";
import { backoffMs } from "../runtime/backoff.js";
import { PUSH } from "../runtime/routes.js";
import type { BreakerResult, Held, SenderHeld } from "./breaker-results.js";
import type { Job } from "./jobs.js";

const LONGEST_HOLD_MS = 10 * MINUTE;

/** What a provider's answer means for a delivery. */
export function outcomeOf(result: BreakerResult, job: Job, settings: DeliverySettings): Outcome {
  switch (result.outcome) {
    case "sent": {
      const { reply, providerMessageId } = result;
      return { status: "sent", reply, providerMessageIds: providerMessageId ? [providerMessageId] : undefined };
    }
    case "retry":
      return tryAgain(job, settings, result.reply, result.retryAfterMs);
    case "fail":
      return { status: "failed", reason: result.reason, reply: result.reply };
    case "suppress":
      return result.cause === "opted_out"
        ? { status: "skipped", reason: "suppressed", reply: result.reply }
        : { status: "failed", reason: "rejected", reply: result.reply };
    case "uncertain":
      return job.send.resendsUncertain && hasAttemptsLeft(job, settings)
        ? tryAgain(job, settings, result.reply)
        : { status: "uncertain", reason: "connection_lost", reply: result.reply };
    case "held":
      return waitForProvider(result, job, settings);
    case "sender_held":
      return waitForSender(result, job, settings);
    case "withdrawn":
      return { status: "queued" };
  }
}

export function tryAgain(job: Job, settings: DeliverySettings, reply: string, retryAfterMs = 0): Outcome {
  const attempts = job.delivery.attempts + 1;
  if (!hasAttemptsLeft(job, settings)) return { status: "failed", reason: "retries_exhausted", reply, attempts };
  const delayMs = backoffMs(settings, attempts, retryAfterMs);
  return { status: "queued", reply, attempts, delayMs, deferral: reply };
}

function hasAttemptsLeft(job: Job, settings: DeliverySettings): boolean {
  return job.delivery.attempts + 1 < settings.maxAttempts;
}

/** A pause costs no attempts until it has outlasted `give_up_after`. */
function waitForProvider(held: Held, job: Job, settings: DeliverySettings): Outcome {
  const { reply, tried, probeInMs, pausedForMs, failover } = held;
  if (failover === "now") return { status: "queued", reply, deferral: reply };
  if (pausedForMs > settings.giveUpAfterMs) return tryAgain(job, settings, reply);
  // It steps aside so that another message is the next probe, in case the fault was its own after all.
  if (tried) return { status: "queued", reply, deferral: reply, delayMs: probeInMs + settings.retryBaseMs };
  // Its lane may be open for another provider, and then it must not come straight back.
  if (job.candidate.plan.route !== PUSH && !failover) return { status: "queued" };
  return { status: "queued", delayMs: Math.max(probeInMs, Math.min(pausedForMs / 4, LONGEST_HOLD_MS)) };
}

/** It is not due again until the hold has outlasted `give_up_after`, or it expires. A sweep wakes it before then. */
function waitForSender(held: SenderHeld, job: Job, settings: DeliverySettings): Outcome {
  const { reply, belongsInTimeline, willBeWoken, heldForMs } = held;
  if (heldForMs > settings.giveUpAfterMs) return tryAgain(job, settings, reply);
  const longestMs = Math.min(settings.giveUpAfterMs - heldForMs, (job.delivery.expiresAt ?? Infinity) - Date.now());
  const delayMs = willBeWoken ? Math.max(longestMs, 0) : settings.retryBaseMs;
  return { status: "queued", reply, delayMs, deferral: belongsInTimeline ? reply : undefined };
}
