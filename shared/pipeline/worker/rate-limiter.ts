import { SECOND } from "../../core/duration.js";
import { reserveTurns } from "../../store/runtime/provider-states.js";
import type { Dearly } from "../runtime/open.js";
import { pause, retryTransient } from "../runtime/timing.js";

/** Turns are reserved this far ahead at most, so that workers interleave and bursts stay small. */
const STRETCH_MS = 50;

interface Waiter {
  priority: number;
  answer(mayGo: boolean): void;
}

/** Holds a provider to its rate, across all workers. The most urgent waiter gets the next turn. */
export class RateLimiter {
  readonly #dearly: Dearly;
  readonly #provider: string;
  readonly #turnMs: number;
  readonly #closing = new AbortController();
  readonly #waiters: Waiter[] = [];
  #serving = false;

  constructor(dearly: Dearly, provider: string, perSecond: number) {
    this.#dearly = dearly;
    this.#provider = provider;
    this.#turnMs = SECOND / perSecond;
  }

  /** False when no turn will come. */
  turn(priority: number): Promise<boolean> {
    return new Promise((answer) => {
      this.#waiters.push({ priority, answer });
      if (!this.#serving) void this.#serve();
    });
  }

  close(): void {
    this.#closing.abort();
  }

  async #serve(): Promise<void> {
    const { db, log } = this.#dearly;
    const { signal } = this.#closing;
    this.#serving = true;
    while (this.#waiters.length > 0 && !signal.aborted) {
      const turns = Math.min(this.#waiters.length, Math.ceil(STRETCH_MS / this.#turnMs));
      const reserve = (): Promise<number> => reserveTurns(db, this.#provider, turns * this.#turnMs);
      const waitMs = await retryTransient(log, reserve).catch(() => undefined);
      if (waitMs === undefined) break;
      if (waitMs > 0) await pause(waitMs, signal);
      this.#waiters.sort((a, b) => a.priority - b.priority);
      for (const waiter of this.#waiters.splice(0, turns)) waiter.answer(!signal.aborted);
    }
    for (const waiter of this.#waiters.splice(0)) waiter.answer(false);
    this.#serving = false;
  }
}
