import type { Problem } from "./problems.js";

export type ErrorCode =
  "invalid_input" | "invalid_template" | "invalid_config" | "not_found" | "conflict" | "too_large" | "unreachable";

/**
 * A fault that the caller can fix. The message names the cause and the fix, and is shown as it is:
 * the CLI prints it without a stack trace and exits with 2, and the API turns `code` into a status.
 */
export class DearlyError extends Error {
  override readonly name = "DearlyError";
  readonly code: ErrorCode;
  readonly problems: readonly Problem[];

  constructor(code: ErrorCode, message: string, options: { problems?: readonly Problem[]; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.code = code;
    this.problems = options.problems ?? [];
  }
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and PostgreSQL put on their errors. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}
