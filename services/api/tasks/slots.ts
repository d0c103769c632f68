import type { ApiLimits } from "../../../shared/config/types.js";
import { HttpError } from "../http/problems.js";

type Limits = Pick<ApiLimits, "threads" | "threadQueue" | "threadWaitMs">;

/** Lets a few tasks run at once, and a few more wait their turn for a while. */
export class Slots {
  readonly #limits: Limits;
  /** In order of arrival. */
  readonly #waiting = new Set<() => void>();
  #running = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  get running(): number {
    return this.#running;
  }

  async use<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    if (this.#running < this.#limits.threads) this.#running++;
    else await this.#wait(signal);
    try {
      signal.throwIfAborted();
      return await work();
    } finally {
      // The slot goes straight to the next, so that no newcomer takes it first.
      const [next] = this.#waiting;
      if (next) next();
      else this.#running--;
    }
  }

  #wait(signal: AbortSignal): Promise<void> {
    if (this.#waiting.size >= this.#limits.threadQueue) throw busy();
    return new Promise((resolve, reject) => {
      const leave = (error?: Error): void => {
        this.#waiting.delete(leave);
        clearTimeout(timer);
        signal.removeEventListener("abort", onAbort);
        if (error) reject(error);
        else resolve();
      };
      const onAbort = (): void => leave(signal.reason as Error);
      const timer = setTimeout(() => leave(busy()), Math.min(this.#limits.threadWaitMs, LONGEST_TIMER_MS));
      signal.addEventListener("abort", onAbort);
      this.#waiting.add(leave);
    });
  }
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

function busy(): HttpError {
  const cause = "The server is busy with other large requests, and did not start this one";
  return new HttpError(503, "busy", `${cause}. Try again soon, or raise api.limits.threads.`);
}
