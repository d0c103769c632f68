import { channelsOf } from "../channels/settings.js";
import type { Channel } from "../core/vocabulary.js";
import { findBacklogs, type RouteBacklog } from "../store/ledger/batches.js";
import { countLiveWorkers } from "../store/ledger/workers.js";
import { findPauses, resumeProvider } from "../store/provider-states.js";
import type { Dearly } from "./open.js";
import { openProvider } from "./providers.js";
import { OUTBOX, providersOf, providersOn } from "./routes.js";

export interface ProviderHealth {
  name: string;
  type: string;
  channels: Channel[];
  state: "ok" | "paused";
  pausedReason: string | null;
  pausedAt: Date | null;
}

export interface QueueStats {
  workers: number;
  /** Deliveries that are due and not yet final. */
  queued: number;
  /** How long the oldest of them has been due. */
  lagSeconds: number;
  routes: RouteBacklog[];
}

export async function providerHealth({ project, db }: Dearly): Promise<ProviderHealth[]> {
  const pauses = await findPauses(db);
  return [...providersOf(project)]
    .filter(([name]) => name !== OUTBOX || project.outbox)
    .map(([name, settings]) => {
      const pause = pauses.find((paused) => paused.name === name);
      return {
        name,
        type: settings.type,
        channels: [...channelsOf(settings, project.plugins.providers)],
        state: pause ? "paused" : "ok",
        pausedReason: pause?.reason ?? null,
        pausedAt: pause?.pausedAt ?? null,
      };
    });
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

/**
 * Checks providers' connections and credentials without sending, and rejects with a `DearlyError` at the first fault.
 * One that was paused and now answers is tried again at once.
 */
export async function verifyProviders(dearly: Dearly, names: readonly string[]): Promise<void> {
  for (const name of new Set(names)) {
    const provider = await openProvider(dearly, name);
    try {
      await provider.verify?.();
    } finally {
      await provider.close();
    }
    await resumeProvider(dearly.db, name);
  }
}

export function verifyRoutes(dearly: Dearly, routes: readonly string[]): Promise<void> {
  return verifyProviders(
    dearly,
    routes.flatMap((route) => providersOn(dearly.project, route)),
  );
}
