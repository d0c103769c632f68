import { channelsOf } from "../../channels/settings.js";
import type { Channel } from "../../core/vocabulary.js";
import { findPauses, resumeProvider } from "../../store/runtime/provider-states.js";
import { findHolds, probeSendersNow } from "../../store/runtime/sender-holds.js";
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
  /** Senders that it refuses. Their messages wait, and others go on. */
  heldSenders: { sender: string; reason: string; heldAt: Date }[];
}

export async function providerHealth({ project, db }: Dearly): Promise<ProviderHealth[]> {
  const [pauses, holds] = await Promise.all([findPauses(db), findHolds(db)]);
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
        heldSenders: holds
          .filter(({ provider }) => provider === name)
          .map(({ sender, reason, heldAt }) => ({ sender, reason, heldAt })),
      };
    });
}

/**
 * Checks providers' connections and credentials without sending, and rejects with a `DearlyError` at the first fault.
 * One that was paused and now answers is tried again at once, and its held senders are probed. Gives any warnings.
 */
export async function verifyProviders(dearly: Dearly, names: readonly string[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const name of new Set(names)) {
    const provider = await openProvider(dearly, name);
    try {
      const warning = await provider.verify?.();
      if (warning) warnings.push(warning);
    } finally {
      await provider.close();
    }
    await resumeProvider(dearly.db, name);
    await probeSendersNow(dearly.db, name);
  }
  return warnings;
}

export function verifyRoutes(dearly: Dearly, routes: readonly string[]): Promise<string[]> {
  return verifyProviders(
    dearly,
    routes.flatMap((route) => providersOn(dearly.project, route)),
  );
}
