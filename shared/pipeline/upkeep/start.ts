import type { Logger } from "pino";
import { HOUR } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import type { Dearly } from "../runtime/open.js";
import type { Subscription } from "../runtime/topic.js";
import { type Task, tasksOf } from "./tasks.js";

const ROUND_MS = { shortest: 100, longest: HOUR };

/** An API and a worker in one process share one place in the schedule. */
const running = new WeakMap<Dearly, { schedule: Subscription; users: Set<object> }>();

/** Takes part in deleting what is past its time. Of all the processes that do, one runs each round. */
export function startUpkeep(dearly: Dearly): { stop(): Promise<void> } {
  const shared = running.get(dearly) ?? { schedule: scheduleRounds(dearly), users: new Set() };
  const user = {
    async stop() {
      if (!shared.users.delete(user) || shared.users.size > 0) return;
      running.delete(dearly);
      await shared.schedule.close();
    },
  };
  shared.users.add(user);
  running.set(dearly, shared);
  return user;
}

function scheduleRounds(dearly: Dearly): Subscription {
  const tasks = tasksOf(dearly);
  // Nothing outstays its retention by more than a tenth.
  const wanted = Math.min(ROUND_MS.longest, ...tasks.map(({ retentionMs = Infinity }) => retentionMs / 10));
  const everyMs = Math.max(ROUND_MS.shortest, Math.round(wanted));
  return dearly.queue.schedule("upkeep", everyMs, (signal) => runRound(tasks, dearly.log, signal));
}

/** Tasks take turns, so that neither a long one nor one that fails holds up the others. */
async function runRound(tasks: readonly Task[], log: Logger, signal: AbortSignal): Promise<void> {
  const turns = [...tasks];
  for (let task = turns.shift(); task && !signal.aborted; task = turns.shift()) {
    try {
      if (await task.step()) turns.push(task);
    } catch (error) {
      log.warn({ error: messageOf(error) }, `Deleting old ${task.name} failed, and will be tried again`);
    }
  }
}
