import { HOUR, MINUTE, SECOND } from "../../core/duration.js";
import { foldCounts } from "../../store/sends/counts.js";
import { maintainPartitions } from "../../store/sends/event-partitions.js";
import { mergeRecentOutcomes } from "../../store/upkeep/outcomes.js";
import type { Dearly } from "../runtime/open.js";
import type { Round } from "../runtime/schedule.js";
import type { Subscription } from "../runtime/topic.js";
import { countOutcomes } from "./outcomes.js";
import { pruning } from "./prune.js";

function roundsOf(dearly: Dearly): Round[] {
  return [
    { id: "counts", everyMs: 10 * SECOND, run: () => foldCounts(dearly.db) },
    { id: "outcomes", everyMs: 10 * SECOND, run: (signal) => countOutcomes(dearly, signal) },
    { id: "recent-outcomes", everyMs: MINUTE, run: () => mergeRecentOutcomes(dearly.db) },
    { id: "partitions", everyMs: HOUR, run: () => maintainPartitions(dearly.db) },
    pruning(dearly),
  ];
}

interface Place {
  schedule: Subscription;
  users: Set<object>;
}

/** An API and a worker in one process share one place in each schedule. */
const running = new WeakMap<Dearly, Map<string, Place>>();

/** Takes part in the recurring work on the database. Of all the processes that do, one runs each round. */
export function startUpkeep(dearly: Dearly): { stop(): Promise<void> } {
  return joinSchedule(dearly, "upkeep", roundsOf(dearly));
}

/** The same for the rounds of a subject that lies above this one. */
export function joinSchedule(dearly: Dearly, name: string, rounds: readonly Round[]): { stop(): Promise<void> } {
  const schedules = running.get(dearly) ?? new Map<string, Place>();
  const shared = schedules.get(name) ?? { schedule: dearly.queue.schedule(name, rounds), users: new Set() };
  const user = {
    async stop() {
      if (!shared.users.delete(user) || shared.users.size > 0) return;
      schedules.delete(name);
      await shared.schedule.close();
    },
  };
  shared.users.add(user);
  running.set(dearly, schedules.set(name, shared));
  return user;
}
