import type { FastifyRequest } from "fastify";
import { digestOf } from "../../../shared/core/digest.js";
import { MINUTE } from "../../../shared/core/duration.js";
import type { Dearly } from "../../../shared/pipeline/open.js";
import type { Queryable } from "../../../shared/store/database.js";
import { findAnswer, saveAnswer } from "../../../shared/store/keys/answers.js";
import { lockRequest } from "../../../shared/store/ledger/sends.js";
import { HttpError } from "../http/problems.js";

/** With its default settings, the client's last retry comes within 70 seconds. */
export const RETRY_WINDOW_MS = 2 * MINUTE;

export function isRetry({ headers }: FastifyRequest): boolean {
  return Number(headers["x-retry-count"]) > 0;
}

/**
 * The client retries with no idempotency key. So a call that is marked as a retry gets the answer of an identical
 * recent one, while two identical first attempts are two calls.
 */
export function onceAcrossRetries<Answer>(
  { db }: Dearly,
  request: FastifyRequest,
  work: (transaction: Queryable) => Promise<Answer>,
): Promise<Answer> {
  const digest = digestOf([request.caller?.id, request.url, request.body]);
  return db.transaction(async (transaction) => {
    await lockRequest(transaction, digest);
    const earlier = isRetry(request) ? await findAnswer<Answer>(transaction, digest, RETRY_WINDOW_MS) : undefined;
    if (earlier) return earlier;
    // A first attempt that the client gave up on may have been overtaken by its own retry.
    if (request.socket.destroyed) throw new HttpError(400, "bad_request", "The caller hung up.");
    const answer = await work(transaction);
    await saveAnswer(transaction, digest, answer);
    return answer;
  });
}
