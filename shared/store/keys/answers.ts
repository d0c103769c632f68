import type { Queryable } from "../database.js";

export async function findAnswer<Answer>(db: Queryable, digest: string, withinMs: number): Promise<Answer | undefined> {
  const [found] = await db.rows<{ answer: Answer }>(
    "SELECT answer FROM recent_answers WHERE digest = $1 AND answered_at > now() - $2 * interval '1 ms'",
    [digest, withinMs],
  );
  return found?.answer;
}

export async function saveAnswer(db: Queryable, digest: string, answer: unknown): Promise<void> {
  await db.rows(
    `INSERT INTO recent_answers (digest, answer) VALUES ($1, $2)
     ON CONFLICT (digest) DO UPDATE SET answer = excluded.answer, answered_at = now()`,
    [digest, JSON.stringify(answer)],
  );
}

export async function pruneAnswers(db: Queryable, olderThanMs: number): Promise<void> {
  await db.rows("DELETE FROM recent_answers WHERE answered_at < now() - $1 * interval '1 ms'", [olderThanMs]);
}
