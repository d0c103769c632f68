import type { Feedback } from "../feedback.js";
import type { HandOffResult } from "../provider.js";
import { rejected, senderRefused, undeliverable, type RefusalStreak } from "../results.js";

const OPTED_OUT = 21610;
const BODY_TOO_LONG = 21617;
/** Not a number, not a mobile, a landline. */
const DEAD_NUMBER = [21211, 21614, 21635];
/** A landline. From a short code, it may only be a carrier that the code does not reach. */
const LANDLINE_OR_NO_CARRIER = 30006;
const SHORT_CODE = /^\d{3,8}$/;
/** A short code, the sender itself or a premium number; a handset that is off, blocked, unknown or out of reach. */
const RECIPIENT_FAULTS = [21265, 21266, 21268, 30003, 30004, 30005, LANDLINE_OR_NO_CARRIER];
/** Not valid, not able to text, not Twilio's, not this account's, or not registered. */
const SENDER_FAULTS = [21212, 21606, 21659, 21660, 21661, 30032, 30034];
/** The login, a trial account's limits, a suspension. */
const ACCOUNT_FAULTS = [20003, 21608, 30002];
const QUEUE_FULL = [20429, 21611, 30001];

/** Why one of Twilio's error codes means that a number should get no more messages, if it does. */
export function suppressionCause(code: number, from: string | undefined): "opted_out" | "hard_bounce" | undefined {
  if (code === OPTED_OUT) return "opted_out";
  const isLandline = code === LANDLINE_OR_NO_CARRIER && !SHORT_CODE.test(from ?? "");
  return isLandline || DEAD_NUMBER.includes(code) ? "hard_bounce" : undefined;
}

/** Whose fault a code in a status callback is, where other messages would meet it too. */
export function faultScope(code: number): NonNullable<Feedback["fault"]>["scope"] | undefined {
  if (SENDER_FAULTS.includes(code)) return "sender";
  return ACCOUNT_FAULTS.includes(code) || QUEUE_FULL.includes(code) ? "provider" : undefined;
}

export interface TwilioError {
  status: number;
  code: number;
  reply: string;
  retryAfterMs?: number;
  from?: string;
}

export function judgeTwilioError(
  { status, code, reply, retryAfterMs, from }: TwilioError,
  streak: RefusalStreak,
): HandOffResult {
  const cause = suppressionCause(code, from);
  if (cause) return { outcome: "suppress", cause, reply };
  if (SENDER_FAULTS.includes(code)) return senderRefused(reply);
  if (ACCOUNT_FAULTS.includes(code) || status === 401 || status === 404) return { outcome: "stop", reply };
  if (QUEUE_FULL.includes(code) || status === 429 || status === 503) return streak.deferred(reply, retryAfterMs);
  // Twilio has no idempotency key, and may have queued the message before it failed.
  if (status >= 500) return { outcome: "uncertain", reply };
  if (code === BODY_TOO_LONG) return { outcome: "fail", reason: "too_large", reply };
  return RECIPIENT_FAULTS.includes(code) ? undeliverable(reply) : rejected(reply);
}
