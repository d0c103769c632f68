import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { messageOf } from "../../core/errors.js";
import { isTransientError, serverFault } from "../../store/faults.js";

/** Waits for the work, but no longer than the time given. */
export async function atMost(milliseconds: number, work: Promise<unknown> | undefined): Promise<void> {
  const done = new AbortController();
  await Promise.race([work, pause(milliseconds, done.signal)]).finally(() => done.abort());
}

/** Waits for the time given, or until the signal. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => undefined);
}

export interface Repeating {
  /** Cuts the pause short. During a step, it has another follow at once. */
  wake: () => void;
  stop(): Promise<void>;
}

/** Runs a step again and again, with a pause between, until it is stopped. A step that fails is logged. */
export function repeat(
  task: { name: string; everyMs: number; log: Logger },
  step: (signal: AbortSignal) => Promise<void>,
): Repeating {
  const stopping = new AbortController();
  let waking = new AbortController();
  const running = (async () => {
    while (!stopping.signal.aborted) {
      waking = new AbortController();
      try {
        await step(stopping.signal);
      } catch (error) {
        task.log.warn({ error: messageOf(error) }, `${task.name} failed, and will be tried again`);
        // Being woken is no reason to expect better.
        await pause(task.everyMs, stopping.signal);
        continue;
      }
      await pause(task.everyMs, waking.signal);
    }
  })();
  return {
    wake: () => waking.abort(),
    stop: () => {
      stopping.abort();
      waking.abort();
      return running;
    },
  };
}

/** Tries database work until the server is back. The work must be safe to run twice. */
export async function retryTransient<Result>(log: Logger, work: () => Promise<Result>): Promise<Result> {
  for (let failures = 0; ; failures++) {
    try {
      return await work();
    } catch (error) {
      if (!isTransientError(error)) throw error;
      if (failures % 30 === 1) log.warn({ error: messageOf(serverFault(error) ?? error) }, "Waiting for PostgreSQL");
      await pause(Math.min(50 * 2 ** failures, 1000));
    }
  }
}
