import type { FastifyRequest } from "fastify";
import { digestOf } from "../../../shared/core/digest.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { findAnswers, lockCalls, saveAnswers } from "../../../shared/store/access/answers.js";
import type { Queryable } from "../../../shared/store/database.js";
import { HttpError } from "../http/problems.js";

export { RETRY_WINDOW_MS } from "../../../shared/store/access/answers.js";

/** What tells a request from others, and whether its client still waits. */
export type SentRequest = Pick<FastifyRequest, "caller" | "url" | "body" | "headers"> & {
  socket: { destroyed: boolean };
};

export function isRetry({ headers }: SentRequest): boolean {
  return Number(headers["x-retry-count"]) > 0;
}

/**
 * The client retries with no idempotency key. So a call that is marked as a retry gets the answer of an identical
 * recent one, while two identical first attempts are two calls. `work` answers those that are new, in one transaction.
 * A call whose client has hung up gets no answer.
 */
export function eachOnce<Call extends { request: SentRequest }, Answer>(
  { db }: Dearly,
  calls: readonly Call[],
  work: (transaction: Queryable, calls: Call[]) => Promise<Answer[]>,
): Promise<(Answer | undefined)[]> {
  const entries = calls.map((call) => {
    const { caller, url, body } = call.request;
    return { call, digest: digestOf([caller?.id, url, body]), isRepeat: isRetry(call.request) };
  });
  return db.transaction(async (transaction) => {
    await lockCalls(
      transaction,
      entries.map(({ digest }) => digest),
    );
    const repeated = entries.flatMap(({ digest, isRepeat }) => (isRepeat ? digest : []));
    const earlier = await findAnswers<Answer>(transaction, repeated);

    const taken = new Set(earlier.keys());
    const fresh = entries.filter(({ call, digest, isRepeat }) => {
      // A first attempt that the client gave up on may have been overtaken by its own retry.
      const isFresh = !call.request.socket.destroyed && !(isRepeat && taken.has(digest));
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

/** The same, for a call with a transaction of its own. */
export async function onceAcrossRetries<Answer>(
  dearly: Dearly,
  request: SentRequest,
  work: (transaction: Queryable) => Promise<Answer>,
): Promise<Answer> {
  const [answer] = await eachOnce(dearly, [{ request }], async (transaction) => [await work(transaction)]);
  if (answer === undefined) throw new HttpError(400, "bad_request", "The caller hung up.");
  return answer;
}
