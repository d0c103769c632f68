import { STATUS_CODES } from "node:http";
import type { FastifyReply, FastifyRequest } from "fastify";
import { codeOf, DearlyError, type ErrorCode, messageOf } from "../../../shared/core/errors.js";
import type { Problem } from "../../../shared/core/problems.js";
import { isTransientError, serverFault } from "../../../shared/pipeline/runtime/storage.js";
import type { ProblemDocument } from "../schemas/common.js";
import { messageFor } from "./refusals.js";

/** A refusal that exists only over HTTP. The rest are `DearlyError`s. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly problems: readonly Problem[] = [],
  ) {
    super(message);
  }
}

const STATUSES: Record<ErrorCode, number> = {
  invalid_input: 422,
  invalid_template: 422,
  invalid_config: 422,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  unreachable: 503,
};

function asHttpError(error: unknown, request: FastifyRequest): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof DearlyError)
    return new HttpError(STATUSES[error.code], error.code, messageFor(request, error), error.problems);

  if (codeOf(error) === "FST_ERR_CTP_BODY_TOO_LARGE") {
    const limit = request.routeOptions.bodyLimit;
    return new HttpError(413, "too_large", `The body is over this route's limit of ${limit} bytes. Send less at once.`);
  }
  if (codeOf(error) === "FST_ERR_CTP_INVALID_MEDIA_TYPE") {
    return new HttpError(415, "unsupported_media_type", 'Send JSON, with "Content-Type: application/json".');
  }
  const status = error instanceof Error && "statusCode" in error ? Number(error.statusCode) : 500;
  if (status >= 400 && status < 500) return new HttpError(status, "bad_request", messageOf(error));

  request.log.error({ err: error, method: request.method, route: request.routeOptions.url }, "A request failed");
  const fault = serverFault(error);
  if (fault) return asHttpError(fault, request);
  if (isTransientError(error)) return new HttpError(503, "unreachable", "The database did not answer. Try again soon.");
  return new HttpError(500, "internal", `Dearly failed. Its log has the cause, under ${request.id}.`);
}

/** Describes any error for a client. One that the client did not cause is logged, and its text is held back. */
export function problemOf(error: unknown, request: FastifyRequest): ProblemDocument {
  const { status, code, message, problems } = asHttpError(error, request);
  return {
    type: "about:blank",
    title: STATUS_CODES[status] ?? "Error",
    status,
    detail: message,
    code,
    ...(problems.length > 0 && { problems: [...problems] }),
  };
}

export function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const problem = problemOf(error, request);
  reply.code(problem.status).type("application/problem+json").send(JSON.stringify(problem));
}

export function noSuchRoute(request: FastifyRequest): never {
  const [path] = request.url.split("?");
  throw new DearlyError("not_found", `There is no ${request.method} ${path}. /openapi.json lists the routes.`);
}
