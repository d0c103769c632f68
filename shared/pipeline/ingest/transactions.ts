import { isTransientError } from "../../store/database.js";
import type { Signal } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { lostRace, retryOnRace } from "../runtime/races.js";
import { ingest, type Outcome } from "./ingest.js";

/** Commits signals together. If that fails, it commits each half alone, so that one bad signal fails only itself. */
export async function commitSignals(dearly: Dearly, signals: readonly Signal[]): Promise<(Outcome | Error)[]> {
  try {
    return await retryOnRace(dearly.db, (transaction) => ingest(dearly, transaction, signals));
  } catch (error) {
    // When the connection breaks the commit may have happened, so nothing may be done again.
    const isOutage = isTransientError(error) && !lostRace(error);
    if (isOutage || signals.length === 1) return signals.map(() => error as Error);
    const middle = Math.floor(signals.length / 2);
    const first = await commitSignals(dearly, signals.slice(0, middle));
    return [...first, ...(await commitSignals(dearly, signals.slice(middle)))];
  }
}
