import { HOUR, SECOND } from "../../core/duration.js";
import { foldCounts } from "../../store/sends/counts.js";
import { maintainPartitions } from "../../store/sends/event-partitions.js";
import type { Dearly } from "../runtime/open.js";
import type { Round } from "../runtime/schedule.js";
import type { Subscription } from "../runtime/topic.js";
import { pruning } from "./prune.js";

function roundsOf(dearly: Dearly): Round[] {
  return [
    { id: "counts", everyMs: 10 * SECOND, run: () => foldCounts(dearly.db) },
    { id: "partitions", everyMs: HOUR, run: () => maintainPartitions(dearly.db) },
    pruning(dearly),
  ];
}

/** An API and a worker in one process share one place in the schedule. */
const running = new WeakMap<Dearly, { schedule: Subscription; users: Set<object> }>();

/** Takes part in the recurring work on the database. Of all the processes that do, one runs each round. */
export function startUpkeep(dearly: Dearly): { stop(): Promise<void> } {
  const shared = running.get(dearly) ?? {
    schedule: dearly.queue.schedule("upkeep", roundsOf(dearly)),
    users: new Set(),
  };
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
