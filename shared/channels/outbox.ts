import { CHANNELS, DEVICE_PLATFORMS } from "../core/vocabulary.js";
import type { Provider } from "./provider.js";
import { WITHDRAWN } from "./results.js";
import type { SettingsOf } from "./settings.js";

const DEFAULT_CONCURRENCY = 100;

/** Accepts every message and sends none. It stores nothing, since the ledger can show any delivery again. */
export function outboxProvider(settings: SettingsOf<"outbox">): Provider {
  return {
    channels: CHANNELS,
    platforms: DEVICE_PLATFORMS,
    concurrency: settings.concurrency ?? DEFAULT_CONCURRENCY,
    send: async (_envelope, begin) => ((await begin()) ? { outcome: "sent" } : WITHDRAWN),
    async close() {},
  };
}
