import type { FastifyRequest } from "fastify";
import { digestOf } from "../../../shared/core/digest.js";
import { answerOnce } from "../../../shared/pipeline/access/repeated-calls.js";
import type { Dearly, Queryable } from "../../../shared/pipeline/runtime/open.js";
import { HttpError } from "../http/problems.js";

export { RETRY_WINDOW_MS } from "../../../shared/pipeline/access/repeated-calls.js";

/** What tells a request from others, and whether its client still waits. */
export type SentRequest = Pick<FastifyRequest, "caller" | "url" | "body" | "headers"> & {
  socket: { destroyed: boolean };
};

export function isRetry({ headers }: SentRequest): boolean {
  return Number(headers["x-retry-count"]) > 0;
}

/** The client retries with no idempotency key, so identical requests of one caller count as the same call. */
export function eachOnce<Call extends { request: SentRequest }, Answer>(
  dearly: Dearly,
  calls: readonly Call[],
  work: (transaction: Queryable, calls: Call[]) => Promise<Answer[]>,
): Promise<(Answer | undefined)[]> {
  const entries = calls.map((call) => {
    const { caller, url, body } = call.request;
    const digest = digestOf([caller?.id, url, body]);
    return { call, digest, isRepeat: isRetry(call.request), isAbandoned: () => call.request.socket.destroyed };
  });
  return answerOnce(dearly, entries, work);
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
