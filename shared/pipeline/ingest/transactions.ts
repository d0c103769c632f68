import { codeOf } from "../../core/errors.js";
import { type Database, isTransientError, type Queryable } from "../../store/database.js";
import type { Signal } from "../people/signals.js";
import type { Dearly } from "../runtime/open.js";
import { ingest, type Outcome } from "./ingest.js";

const ATTEMPTS = 5;

/** Another process made the same person, deleted one, or took the same locks in another order. */
const RACES = new Set(["23505", "23503", "40P01"]);

function lostRace(error: unknown): boolean {
  return RACES.has(codeOf(error) ?? "");
}

/** A transaction that starts over when it loses a race. */
export async function retryOnRace<Result>(db: Database, work: (tx: Queryable) => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await db.transaction(work);
    } catch (error) {
      if (attempt === ATTEMPTS || !lostRace(error)) throw error;
    }
  }
}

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
