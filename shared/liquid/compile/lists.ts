import { BadValue } from "../problems.js";
import { type Gap, joinGaps, Missing, REPORTED, standardOf } from "../render/missing.js";
import type { Evaluate, Expr } from "../syntax/ast.js";
import { isNil, Range } from "../values/kinds.js";
import { Markup } from "../values/markup.js";
import { isNumeric, leadingInteger, toFloat, toNumeric } from "../values/numbers.js";
import type { Compiler } from "./compiler.js";

/** A value made from others is missing if any of them is. */
export function madeFrom(parts: readonly unknown[], make: (parts: readonly unknown[]) => unknown): unknown {
  let gaps: readonly Gap[] | undefined;
  for (const part of parts) if (part instanceof Missing) gaps = joinGaps(gaps, part.gaps);
  return gaps ? new Missing(gaps, make(parts.map(standardOf))) : make(parts);
}

/** Compiles a value that must be a whole number. `convert` throws a BadValue for one that is not. */
export function compileInteger(
  expr: Expr,
  compiler: Compiler,
  convert: (value: unknown, strict: boolean) => number,
): Evaluate<number | Missing> {
  const evaluate = compiler.value(expr);
  const origin = compiler.origin(expr);
  return (state) => {
    const value = evaluate(state);
    if (Number.isSafeInteger(value) || value instanceof Missing) return value as number | Missing;
    try {
      return convert(value, state.strict);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      state.reportBad(error, expr.site, origin(state));
      return REPORTED;
    }
  };
}

/** Ruby's `to_i`, which cuts off a fraction and takes nil and words for 0. */
export function truncated(value: unknown, strict: boolean): number {
  const isText = typeof value === "string" || value instanceof Markup;
  if (!strict && isNil(value)) return 0;
  const number = isText && !strict ? leadingInteger(String(value)) : toNumeric(value, true);
  const whole = Math.trunc(toFloat(number));
  if (!Number.isSafeInteger(whole)) throw new BadValue("is too large to count to");
  return whole;
}

export function compileRange(first: Expr, last: Expr, compiler: Compiler): Evaluate {
  const [start, stop] = [first, last].map((end) => end.kind === "literal" && end.value);
  if (Number.isSafeInteger(start) && Number.isSafeInteger(stop)) {
    const range = new Range(start as number, stop as number);
    return () => range;
  }
  const from = compileInteger(first, compiler, truncated);
  const to = compileInteger(last, compiler, truncated);
  const end = (value: unknown): number => (isNumeric(value) ? Math.trunc(toFloat(value)) : 0);
  return (state) => madeFrom([from(state), to(state)], (ends) => new Range(end(ends[0]), end(ends[1])));
}

/** A list, or what `make` builds from it. */
export function compileList(
  items: readonly Expr[],
  compiler: Compiler,
  make = (values: readonly unknown[]): unknown => values,
): Evaluate {
  const evaluators = items.map((item) => compiler.value(item));
  return (state) =>
    madeFrom(
      evaluators.map((evaluate) => evaluate(state)),
      make,
    );
}

export function compileObject(keys: readonly string[], items: readonly Expr[], compiler: Compiler): Evaluate {
  return compileList(items, compiler, (values) => Object.fromEntries(keys.map((key, index) => [key, values[index]])));
}
