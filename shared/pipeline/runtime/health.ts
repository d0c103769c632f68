import { channelsOf, typeOf } from "../../channels/settings.js";
import { DearlyError } from "../../core/errors.js";
import type { Channel } from "../../core/vocabulary.js";
import { findPauses, resumeProvider } from "../../store/runtime/provider-states.js";
import { findHolds, probeSendersNow } from "../../store/runtime/sender-holds.js";
import type { Dearly } from "./open.js";
import { openProvider } from "./providers.js";
import { OUTBOX, providersOf, providersOn } from "./routes.js";

export interface ProviderHealth {
  name: string;
  type: string;
  label: string;
  fallback: string | null;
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
        label: typeOf(settings)?.label ?? settings.type,
        fallback: settings.fallback ?? null,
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

/** The same for routes. A provider's fault is only a warning if one of its fallbacks answers. */
export async function verifyRoutes(dearly: Dearly, routes: readonly string[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const name of new Set(routes.flatMap((route) => providersOn(dearly.project, route)))) {
    try {
      warnings.push(...(await verifyProviders(dearly, [name])));
    } catch (error) {
      const fallback = dearly.project.providers[name]?.fallback;
      if (!fallback || !(error instanceof DearlyError)) throw error;
      warnings.push(`${name} falls back to ${fallback}. ${error.message}`, ...(await verifyRoutes(dearly, [fallback])));
    }
  }
  return warnings;
}
