import { channelsOf } from "../../channels/settings.js";
import type { Channel } from "../../core/vocabulary.js";
import { findPauses, resumeProvider } from "../../store/runtime/provider-states.js";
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
