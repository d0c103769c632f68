import { messageOf } from "../core/errors.js";
import type { InAppMessage } from "../core/messages.js";
import type { InboxWriter, Provider } from "./provider.js";
import { oneLine, WITHDRAWN } from "./results.js";
import type { SettingsOf } from "./settings.js";

/** Leaves most of the database's connections to the ledger. */
const DEFAULT_CONCURRENCY = 4;

export function inAppProvider(settings: SettingsOf<"in_app">, inbox: InboxWriter): Provider<InAppMessage> {
  return {
    channels: ["in_app"],
    concurrency: settings.concurrency ?? DEFAULT_CONCURRENCY,

    async send(envelope, begin) {
      if (!(await begin())) return WITHDRAWN;
      try {
        await inbox(envelope);
        return { outcome: "sent" };
      } catch (error) {
        // Storing twice changes nothing, so even a write in doubt can be tried again.
        return { outcome: "retry", reply: oneLine(messageOf(error)) };
      }
    },

    async close() {},
  };
}
