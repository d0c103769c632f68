import { codeOf } from "../../core/errors.js";
import type { Database, Queryable } from "../../store/database.js";

const ATTEMPTS = 5;

/** Another process made the same person, deleted one, or took the same locks in another order. */
const RACES = new Set(["23505", "23503", "40P01"]);

export function lostRace(error: unknown): boolean {
  return RACES.has(codeOf(error) ?? "");
}

/** A transaction that starts over when it loses a race. */
export function retryOnRace<Result>(db: Database, work: (tx: Queryable) => Promise<Result>): Promise<Result> {
  return repeatOnRace(() => db.transaction(work));
}

/** The same, for work that prepares and then opens its own transaction. */
export async function repeatOnRace<Result>(work: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (attempt === ATTEMPTS || !lostRace(error)) throw error;
    }
  }
}
