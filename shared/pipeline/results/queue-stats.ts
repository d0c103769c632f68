import { findBacklogs, type RouteBacklog } from "../../store/sends/batches.js";
import { countLiveWorkers } from "../../store/worker/workers.js";
import type { Dearly } from "../runtime/open.js";

export interface QueueStats {
  workers: number;
  /** Deliveries that are due and not yet final. */
  queued: number;
  /** How long the oldest of them has been due. */
  lagSeconds: number;
  routes: RouteBacklog[];
}

export async function queueStats({ db }: Dearly): Promise<QueueStats> {
  const [workers, routes] = await Promise.all([countLiveWorkers(db), findBacklogs(db)]);
  return {
    workers,
    queued: routes.reduce((sum, route) => sum + route.waiting, 0),
    lagSeconds: Math.max(0, ...routes.map((route) => route.lagSeconds)),
    routes,
  };
}
