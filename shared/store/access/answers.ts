import { MINUTE } from "../../core/duration.js";
import type { Queryable } from "../database.js";
import { lockEach, LOCKS } from "../locks.js";

/** With its default settings, the last retry of Customer.io's client comes within 70 seconds. */
export const RETRY_WINDOW_MS = 2 * MINUTE;

/** Makes identical calls in other transactions wait until this one ends. */
export function lockCalls(transaction: Queryable, digests: readonly string[]): Promise<void> {
  return lockEach(transaction, LOCKS.retriedCall, digests);
}

/** By digest. */
export async function findAnswers<Answer>(db: Queryable, digests: readonly string[]): Promise<Map<string, Answer>> {
  if (digests.length === 0) return new Map();
  const rows = await db.rows<{ digest: string; answer: Answer }>(
    "SELECT digest, answer FROM recent_answers WHERE digest = ANY ($1) AND answered_at > now() - $2 * interval '1 ms'",
    [digests, RETRY_WINDOW_MS],
  );
  return new Map(rows.map(({ digest, answer }) => [digest, answer]));
}

export async function saveAnswers(db: Queryable, answers: ReadonlyMap<string, unknown>): Promise<void> {
  await db.rows(
    `INSERT INTO recent_answers (digest, answer) SELECT * FROM json_each($1)
     ON CONFLICT (digest) DO UPDATE SET answer = excluded.answer, answered_at = now()`,
    [JSON.stringify(Object.fromEntries(answers))],
  );
}

export async function pruneAnswers(db: Queryable): Promise<void> {
  await db.rows("DELETE FROM recent_answers WHERE answered_at < now() - $1 * interval '1 ms'", [RETRY_WINDOW_MS]);
}
