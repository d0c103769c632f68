import type { FastifyRequest } from "fastify";
import type { DearlyError } from "../../../shared/core/errors.js";
import { EmailTakenError } from "../../../shared/pipeline/ingest/email-taken.js";
import { covers } from "../../../shared/store/access/scopes.js";

/** An `ingest` key may write people, and must learn nothing about them. */
export function mayReadPeople({ caller }: FastifyRequest): boolean {
  return caller ? covers(caller.scope, "send") : false;
}

/** What this caller is told of an error. */
export function messageFor(request: FastifyRequest, error: DearlyError): string {
  return error instanceof EmailTakenError && mayReadPeople(request) ? error.withHolder : error.message;
}
