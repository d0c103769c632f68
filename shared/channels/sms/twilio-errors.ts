import type { HandOffResult } from "../provider.js";
import type { RefusalStreak } from "../results.js";

const OPTED_OUT = 21610;
const BODY_TOO_LONG = 21617;
/** Not a number, not a mobile, a landline. */
const DEAD_NUMBER = [21211, 21614, 30006];
/** The login, the sender, a trial account's limits, a suspension, a sender that is not registered. */
const ACCOUNT_FAULTS = [20003, 21212, 21606, 21608, 30002, 30034];
const QUEUE_FULL = [20429, 21611, 30001];

/** Why one of Twilio's error codes means that a number should get no more messages, if it does. */
export function suppressionCause(code: number | undefined): "opted_out" | "hard_bounce" | undefined {
  if (code === OPTED_OUT) return "opted_out";
  return code !== undefined && DEAD_NUMBER.includes(code) ? "hard_bounce" : undefined;
}

export interface TwilioError {
  status: number;
  code: number;
  reply: string;
  retryAfterMs?: number;
}

export function judgeTwilioError(
  { status, code, reply, retryAfterMs }: TwilioError,
  streak: RefusalStreak,
): HandOffResult {
  const cause = suppressionCause(code);
  if (cause) return { outcome: "suppress", cause, reply };
  if (ACCOUNT_FAULTS.includes(code) || status === 401 || status === 404) return { outcome: "stop", reply };
  if (QUEUE_FULL.includes(code) || status === 429 || status === 503) return streak.deferred(reply, retryAfterMs);
  // Twilio has no idempotency key, and may have queued the message before it failed.
  if (status >= 500) return { outcome: "uncertain", reply };
  return { outcome: "fail", reason: code === BODY_TOO_LONG ? "too_large" : "rejected", reply };
}
