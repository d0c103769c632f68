import pg from "pg";
import { DearlyError } from "../../../shared/core/errors.js";
import { EmailTakenError } from "../../../shared/pipeline/ingest/email-taken.js";
import { HttpError } from "../http/problems.js";

/** The classes that decide an error's answer. Each comes before the one that it extends. */
const CLASSES = [EmailTakenError, DearlyError, HttpError, pg.DatabaseError, Error];
const DEEPEST_CAUSE = 5;

/** An error on its way between threads. Node's own copy would lose its class, code and problems. */
export interface PackedError {
  classIndex: number;
  fields: Record<string, unknown>;
  cause?: PackedError;
}

export function packError(thrown: unknown, depth = 0): PackedError {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const { name, message, stack, cause } = error;
  const own = Object.entries(error).filter(([key, value]) => key !== "cause" && canCopy(value));
  return {
    classIndex: CLASSES.findIndex((kind) => error instanceof kind),
    fields: { ...Object.fromEntries(own), name, message, stack },
    cause: cause === undefined || depth === DEEPEST_CAUSE ? undefined : packError(cause, depth + 1),
  };
}

export function unpackError({ classIndex, fields, cause }: PackedError): Error {
  const error = new Error("", cause && { cause: unpackError(cause) });
  Object.setPrototypeOf(error, (CLASSES[classIndex] ?? Error).prototype);
  return Object.assign(error, fields);
}

function canCopy(value: unknown): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}
