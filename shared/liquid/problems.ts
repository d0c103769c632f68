export type ProblemCode =
  | "syntax_error"
  | "unknown_filter"
  | "unknown_tag"
  | "unknown_partial"
  | "missing_data"
  | "bad_value"
  | "limit_exceeded";

export interface Position {
  /** The `file` given to `compile`, or the name of the partial. */
  file?: string;
  /** Counted from 1. */
  line: number;
  /** Counted from 1, in UTF-16 code units. */
  column: number;
  /** How many code units to underline. */
  length: number;
}

/** One thing wrong with a template or with the data given to it. */
export interface Problem extends Position {
  code: ProblemCode;
  /** What is wrong, such as "customer.first_name is missing". */
  message: string;
  /** What to do about it. */
  hint?: string;
  /** The data path, such as "trigger.items[2].name". */
  path?: string;
}

/** Thrown by `compile` and `render`. Its message shows each problem under its line of the template. */
export class LiquidError extends Error {
  override readonly name = "LiquidError";
  readonly problems: readonly Problem[];

  constructor(message: string, problems: readonly Problem[]) {
    super(message);
    this.problems = problems;
  }
}

/**
 * What a filter or tag throws to refuse a value. The engine adds the data path and the position.
 * It is not an Error, because collecting a stack for each bad row of a large audience is slow.
 */
export class BadValue {
  /** Follows the name of the value, as in "is not a colour". */
  readonly reason: string;
  readonly hint: string | undefined;
  /** The name of the parameter at fault, when it is not the input. */
  parameter: string | undefined;

  constructor(reason: string, details: { hint?: string; parameter?: string } = {}) {
    this.reason = reason;
    this.hint = details.hint;
    this.parameter = details.parameter;
  }
}
