import type { FastifyRequest } from "fastify";
import type { DearlyError } from "../../../shared/core/errors.js";
import { EmailTakenError } from "../../../shared/pipeline/ingest/email-taken.js";

/** An `ingest` key may write people, and must learn nothing about them. */
export function mayReadPeople({ caller }: FastifyRequest): boolean {
  return caller?.scope === "send" || caller?.scope === "admin";
}

/** What this caller is told of an error. */
export function messageFor(request: FastifyRequest, error: DearlyError): string {
  return error instanceof EmailTakenError && mayReadPeople(request) ? error.withHolder : error.message;
}
