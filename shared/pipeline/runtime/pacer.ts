import { setImmediate as nextTurn } from "node:timers/promises";

const TURN_MS = 5;

/** Paces a long loop that waits for no I/O. Awaiting a settled promise lets no request, timer or abort in. */
export class Pacer {
  #since = performance.now();
  #idleBefore = performance.nodeTiming.idleTime;

  get isDue(): boolean {
    return performance.now() - this.#since >= TURN_MS;
  }

  /** Lets other work run. Gives the milliseconds for which the thread had been busy since the last pause. */
  async pause(): Promise<number> {
    const busyMs = performance.now() - this.#since - (performance.nodeTiming.idleTime - this.#idleBefore);
    await nextTurn();
    this.#since = performance.now();
    this.#idleBefore = performance.nodeTiming.idleTime;
    return busyMs;
  }
}
