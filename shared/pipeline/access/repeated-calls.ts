import { findAnswers, lockCalls, saveAnswers } from "../../store/access/answers.js";
import type { Queryable } from "../../store/database.js";
import type { Dearly } from "../runtime/open.js";

export { RETRY_WINDOW_MS } from "../../store/access/answers.js";

export interface Attempted<Call> {
  call: Call;
  /** The same for identical calls. */
  digest: string;
  /** Whether the client marked it as a retry. */
  isRepeat: boolean;
  isAbandoned(): boolean;
}

/**
 * For clients that retry with no idempotency key. A call that is marked as a retry gets the answer of an identical
 * recent one, while two identical first attempts are two calls. `work` answers those that are new, in one transaction.
 * A call whose client has hung up gets no answer.
 */
export function answerOnce<Call, Answer>(
  { db }: Dearly,
  entries: readonly Attempted<Call>[],
  work: (transaction: Queryable, calls: Call[]) => Promise<Answer[]>,
): Promise<(Answer | undefined)[]> {
  return db.transaction(async (transaction) => {
    await lockCalls(
      transaction,
      entries.map(({ digest }) => digest),
    );
    const repeated = entries.flatMap(({ digest, isRepeat }) => (isRepeat ? digest : []));
    const earlier = await findAnswers<Answer>(transaction, repeated);

    const taken = new Set(earlier.keys());
    const fresh = entries.filter((entry) => {
      const { digest, isRepeat } = entry;
      // A first attempt that the client gave up on may have been overtaken by its own retry.
      const isFresh = !entry.isAbandoned() && !(isRepeat && taken.has(digest));
      if (isFresh) taken.add(digest);
      return isFresh;
    });
    const answers =
      fresh.length > 0
        ? await work(
            transaction,
            fresh.map(({ call }) => call),
          )
        : [];
    const latest = new Map(fresh.map(({ digest }, place) => [digest, answers[place]]));
    await saveAnswers(transaction, latest);
    return entries.map(
      (entry) => answers[fresh.indexOf(entry)] ?? latest.get(entry.digest) ?? earlier.get(entry.digest),
    );
  });
}
