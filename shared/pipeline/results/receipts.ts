import type { Provider } from "../../channels/provider.js";
import { typeOf } from "../../channels/settings.js";
import { MINUTE, SECOND } from "../../core/duration.js";
import { retireDevice } from "../../store/people/profiles.js";
import { claimReceipts, forgetReceipts, markUndelivered } from "../../store/runtime/receipts.js";
import type { Dearly } from "../runtime/open.js";
import { openProvider } from "../runtime/providers.js";
import { repeat } from "../runtime/timing.js";
import { recordFeedback } from "./feedback.js";

/** As many as Expo's own client asks for. */
const AT_ONCE = 300;

/** Asks push providers how their messages fared, where they tell only when asked. Other projects run nothing. */
export function startReceipts(dearly: Dearly): { stop(): Promise<void> } {
  const pollers = Object.entries(dearly.project.providers).flatMap(([name, settings]) => {
    const afterMs = typeOf(settings)?.receiptsAfterMs?.(settings);
    if (afterMs === undefined) return [];
    const everyMs = Math.max(SECOND / 10, Math.min(afterMs, MINUTE));
    return repeat({ name: `Reading the receipts of ${name}`, everyMs, log: dearly.log }, async (signal) => {
      const provider = await openProvider(dearly, name);
      try {
        while (!signal.aborted && (await readReceipts(dearly, name, provider, Math.max(afterMs, everyMs))));
      } finally {
        await provider.close();
      }
    });
  });
  return { stop: async () => void (await Promise.all(pollers.map((poller) => poller.stop()))) };
}

/** True if more may be due. Each step is safe to repeat, so a crash loses nothing. */
async function readReceipts(dearly: Dearly, name: string, provider: Provider, againInMs: number): Promise<boolean> {
  const { db } = dearly;
  const due = await claimReceipts(db, name, AT_ONCE, againInMs);
  const receipts = due.length > 0 && (await provider.receipts?.(due.map(({ id }) => id)));
  if (!receipts) return false;

  for (const pending of due) {
    const { error: reply, isDeadToken } = receipts.get(pending.id) ?? {};
    if (reply === undefined) continue;
    // A token that the app has registered again since the push stays.
    if (isDeadToken) await retireDevice(db, { token: pending.token, registeredAt: pending.sentAt }, reply);
    if (await markUndelivered(db, pending, { outcome: isDeadToken ? "retired" : "failed", reply })) {
      await recordFeedback(dearly, { deliveryId: String(pending.deliveryId), news: "bounced", detail: reply });
    }
  }
  await forgetReceipts(db, [...receipts.keys()]);
  return due.length === AT_ONCE;
}
