import type { HandOffResult } from "./provider.js";

const MAX_REPLY_LENGTH = 500;
const WIDESPREAD = 50;

export const WITHDRAWN: HandOffResult = { outcome: "withdrawn" };

/** Another service's words, made fit for the ledger and the log. */
export function oneLine(text: string): string {
  return text
    .slice(0, MAX_REPLY_LENGTH)
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .toWellFormed();
}

export function rejected(reply: string): HandOffResult {
  return { outcome: "fail", reason: "rejected", reply };
}

/** A refusal that is about this recipient alone, though the address may not be dead. */
export function undeliverable(reply: string): HandOffResult {
  return { outcome: "fail", reason: "rejected", scope: "recipient", reply };
}

export function senderRefused(reply: string): HandOffResult {
  return { outcome: "stop", scope: "sender", reply };
}

/** The failure of a payload that is over a service's limit, if it is. */
export function oversize(service: string, byteCount: number, limit: number): HandOffResult | undefined {
  if (byteCount <= limit) return undefined;
  const reply = `The message is ${byteCount} bytes, and ${service} takes ${limit} at most`;
  return { outcome: "fail", reason: "too_large", reply };
}

/** Some refusals can be about one message or about the whole service or account. Many in a row mean the whole. */
export class RefusalStreak {
  private length = 0;

  refused(reply: string): HandOffResult {
    return ++this.length <= WIDESPREAD ? rejected(reply) : widespread(reply);
  }

  /** For "busy" and "down". Without the stop, a long outage would use up every delivery's attempts. */
  deferred(reply: string, retryAfterMs?: number): HandOffResult {
    return ++this.length <= WIDESPREAD ? { outcome: "retry", reply, retryAfterMs } : widespread(reply, retryAfterMs);
  }

  end(): void {
    this.length = 0;
  }
}

function widespread(reply: string, retryAfterMs?: number): HandOffResult {
  return { outcome: "stop", reply: `Over ${WIDESPREAD} messages in a row were refused: ${reply}`, retryAfterMs };
}
