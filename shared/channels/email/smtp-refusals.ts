import type { HandOffResult } from "../provider.js";
import { blamesRecipient, blamesSender, namesOnlySender, saysNoSuchRecipient } from "../refusal-words.js";
import { oneLine, RefusalStreak, rejected, senderRefused, undeliverable } from "../results.js";
import type { SmtpReply } from "./smtp-session.js";

/** What the server was answering: MAIL FROM, RCPT TO, DATA, or the message itself. */
export type Stage = "sender" | "recipient" | "data" | "body";

export interface Transaction {
  /** The address in MAIL FROM. */
  sender: string;
  /** The address in the From header. */
  author: string;
  /** The delivery's own address, then any copies. */
  recipients: readonly string[];
}

/** Closing, and throttling or a spent quota. Other temporary replies may be about one recipient or message. */
const SERVER_BUSY = [421, 454];
const LOGIN_CODES = [530, 534, 535, 538];
/** A server may want a login for some recipients only. This many such replies, and no success, mean for all. */
const LOGIN_REFUSALS = 3;
const DAILY_QUOTA = "5.4.5";
const BAD_SENDER = /^[45]\.1\.[78]$/;
const DEAD_ADDRESS = ["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"];
/** The rest of the address class, a full mailbox, Exchange's unknown recipient, and a domain with no route. */
const OF_ONE_ADDRESS = /^5\.(1\.[1-9]\d*|2\.[12]|4\.[14])$/;
/** Gmail gives a busy mailbox the status of a disabled one. */
const PASSING = /\b(rate|too (fast|quickly|many|much)|temporar\w+|later|quota|full)\b/i;
const GREYLISTING = /gr[ae]y-?list/i;
const TOO_LARGE = ["5.2.3", "5.3.4"];

/** Decides what each refusal means. It remembers what the server has accepted, to tell one bad message from many. */
export class SmtpRefusals {
  private readonly streak = new RefusalStreak();
  private hasAccepted = false;
  private loginRefusals = 0;

  accepted(): void {
    this.hasAccepted = true;
    this.streak.end();
  }

  judge(stage: Stage, answer: SmtpReply, transaction: Transaction): HandOffResult {
    const { code, text } = answer;
    const reply = oneLine(text);
    const status = statusOf(answer);
    // Only a refusal shows that a body was not taken.
    if (stage === "body" && code < 400) return { outcome: "uncertain", reply };
    if (LOGIN_CODES.includes(code)) return this.wantsLogin(stage, reply);
    // Postfix reports a refused sender at RCPT TO, with a 4xx when its domain is mistyped.
    if (isAboutSender(answer)) return senderRefused(reply);
    if (SERVER_BUSY.includes(code) || (stage === "sender" && code < 500)) return this.streak.deferred(reply);
    if (code < 500 || code === 503) return { outcome: "retry", reply };

    if (status === DAILY_QUOTA) return { outcome: "stop", reply };
    if (TOO_LARGE.includes(status) || (code === 552 && !status && stage !== "recipient" && !blamesRecipient(reply))) {
      return { outcome: "fail", reason: "too_large", reply };
    }
    if (stage === "sender") return senderRefused(reply);
    if (isDeadAddress(answer) && (stage === "recipient" || transaction.recipients.length === 1)) {
      return { outcome: "suppress", cause: "hard_bounce", reply };
    }
    if (OF_ONE_ADDRESS.test(status) || blamesRecipient(reply)) return undeliverable(reply);
    return namesOnlySender(reply, [transaction.sender, transaction.author], transaction.recipients)
      ? senderRefused(reply)
      : rejected(reply);
  }

  private wantsLogin(stage: Stage, reply: string): HandOffResult {
    const isForAll = stage === "sender" || (!this.hasAccepted && ++this.loginRefusals >= LOGIN_REFUSALS);
    return isForAll ? { outcome: "stop", reply } : this.streak.deferred(reply);
  }
}

/** Whether the answer to an address says that it will never take mail. */
export function isDeadAddress(answer: SmtpReply): boolean {
  const { code, text } = answer;
  const status = statusOf(answer);
  if (code < 500 || LOGIN_CODES.includes(code) || isAboutSender(answer)) return false;
  if (DEAD_ADDRESS.includes(status)) return status !== "5.2.1" || !PASSING.test(text);
  // In a refusal by policy, the unknown user may be the one who logged in.
  return !status.startsWith("5.7.") && saysNoSuchRecipient(text) && !PASSING.test(text);
}

function isAboutSender(answer: SmtpReply): boolean {
  return BAD_SENDER.test(statusOf(answer)) || (blamesSender(answer.text) && !GREYLISTING.test(answer.text));
}

/** The enhanced status code, which qmail puts last. */
function statusOf({ text }: SmtpReply): string {
  const [, first, last] = /^\d{3}[ -]#?([45]\.\d{1,3}\.\d{1,3})\b|\(#([45]\.\d{1,3}\.\d{1,3})\)/.exec(text) ?? [];
  return first ?? last ?? "";
}
