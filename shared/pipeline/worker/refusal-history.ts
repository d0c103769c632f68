import { gistOf } from "../../channels/refusal-words.js";
import { HOUR, MINUTE } from "../../core/duration.js";

/** This many of one refusal, with no message accepted between them, are the sender's fault. */
const LONG_RUN = 20;
const MOST_REMEMBERED = 1000;

/** What one worker has seen of a provider or a sender, by which it tells one bad message from a fault of all. */
export class RefusalHistory {
  #acceptedAt = -Infinity;
  /** When each message that caused a stop first did. */
  readonly #suspects = new Map<string, number>();
  /** How often each refusal has come since the last acceptance. */
  readonly #runs = new Map<string, number>();
  #lastRun: { gist: string; length: number; at: number } | undefined;

  get hasWorkedLately(): boolean {
    return performance.now() - this.#acceptedAt < MINUTE;
  }

  accepted(deliveryId: string): void {
    this.#acceptedAt = performance.now();
    if (this.#suspects.size > 0) this.#suspects.delete(deliveryId);
    if (this.#runs.size > 0) this.#runs.clear();
  }

  /** Notes a stop. It is the message's `own` fault if others have got through since it first met one. */
  stopped(deliveryId: string): "first" | "again" | "own" {
    const firstAt = this.#suspects.get(deliveryId);
    if (firstAt !== undefined) return firstAt < this.#acceptedAt ? "own" : "again";
    remember(this.#suspects, deliveryId, performance.now());
    return "first";
  }

  /** Notes a refusal, and says whether it makes a long run. */
  refused(reply: string): boolean {
    const gist = gistOf(reply);
    const length = (this.#runs.get(gist) ?? 0) + 1;
    remember(this.#runs, gist, length);
    // A run that comes back after a success is more likely a stretch of bad addresses, so each must be twice the last.
    const last = this.#lastRun;
    const at = performance.now();
    if (length < (last?.gist === gist && at - last.at < HOUR ? last.length * 2 : LONG_RUN)) return false;
    this.#lastRun = { gist, length, at };
    return true;
  }
}

/** Sets an entry, and drops the oldest where there are too many. */
export function remember<Value>(map: Map<string, Value>, key: string, value: Value): Value {
  map.set(key, value);
  if (map.size > MOST_REMEMBERED) map.delete(map.keys().next().value as string);
  return value;
}
