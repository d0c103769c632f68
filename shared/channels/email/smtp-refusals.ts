import type { HandOffResult } from "../provider.js";
import { oneLine, RefusalStreak, rejected } from "../results.js";
import type { SmtpReply } from "./smtp-session.js";

/** What the server was answering: MAIL FROM, RCPT TO, DATA, or the message itself. */
export type Stage = "sender" | "recipient" | "data" | "body";

export interface Transaction {
  sender: string;
  /** The delivery's own address, then any copies. */
  recipients: readonly string[];
}

/** Closing, and throttling or a spent quota. Other temporary replies may be about one recipient or message. */
const SERVER_BUSY = [421, 454];
const LOGIN_CODES = [530, 534, 535, 538];
const DAILY_QUOTA = "5.4.5";
const BAD_SENDER = ["5.1.7", "5.1.8"];
const DEAD_ADDRESS = ["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"];
const TOO_LARGE = ["5.2.3", "5.3.4"];

/** Decides what each refusal means. It remembers what the server has accepted, to tell one bad message from many. */
export class SmtpRefusals {
  private readonly streak = new RefusalStreak();
  private acceptedSender: string | undefined;

  accepted(transaction: Transaction): void {
    this.acceptedSender = transaction.sender;
    this.streak.end();
  }

  judge(stage: Stage, { code, text }: SmtpReply, transaction: Transaction): HandOffResult {
    const reply = oneLine(text);
    // Only a refusal shows that a body was not taken.
    if (stage === "body" && code < 400) return { outcome: "uncertain", reply };
    if (SERVER_BUSY.includes(code) || (stage === "sender" && code < 500)) return this.streak.deferred(reply);
    if (code < 500 || code === 503) return { outcome: "retry", reply };

    const status = /^\d{3}[ -]#?(5\.\d{1,3}\.\d{1,3})\b/.exec(text)?.[1] ?? "";
    if (LOGIN_CODES.includes(code) || status === DAILY_QUOTA) return { outcome: "stop", reply };
    if (TOO_LARGE.includes(status) || (code === 552 && !status && stage !== "recipient")) {
      return { outcome: "fail", reason: "too_large", reply };
    }
    if (stage === "sender" || BAD_SENDER.includes(status)) {
      // One template's wrong From address must not hold up the mail of the others.
      const othersWork = this.acceptedSender !== undefined && this.acceptedSender !== transaction.sender;
      return othersWork ? rejected(reply) : { outcome: "stop", reply };
    }
    // Postfix reports a refused sender at RCPT TO, with the same status as a refused recipient.
    const blamesRecipient =
      (stage === "recipient" || transaction.recipients.length === 1) && !/sender address/i.test(text);
    if (DEAD_ADDRESS.includes(status) && blamesRecipient) return { outcome: "suppress", cause: "hard_bounce", reply };
    return status.startsWith("5.7.") ? this.streak.refused(reply) : rejected(reply);
  }
}
