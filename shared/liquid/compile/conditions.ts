import { Moment } from "../dates/moment.js";
import { toMoment } from "../dates/parse.js";
import { BadValue } from "../problems.js";

import { Missing, standardOf } from "../render/missing.js";
import { stepsFor } from "../render/operands.js";
import type { State } from "../render/state.js";
import type { Comparison, Evaluate, Expr, Logic } from "../syntax/ast.js";
import { contains, equals, order } from "../values/compare.js";
import { isBlank, isEmpty, isTruthy } from "../values/kinds.js";
import { Markup } from "../values/markup.js";
import { isNumeric, notANumber } from "../values/numbers.js";
import type { Compiler } from "./compiler.js";

type Test = Evaluate<boolean>;

type Ordering = "<" | ">" | "<=" | ">=";

function holds(operator: Ordering, a: number, b: number): boolean {
  if (operator === ">") return a > b;
  if (operator === "<") return a < b;
  return operator === ">=" ? a >= b : a <= b;
}

const fixedValue = (expr: Expr): unknown => (expr.kind === "literal" ? expr.value : undefined);
const isText = (value: unknown): boolean => typeof value === "string" || value instanceof Markup;
const isDate = (value: unknown): boolean => value instanceof Moment || value instanceof Date;
const hasOrder = (value: unknown): boolean => isText(value) || isNumeric(value) || isDate(value);

function emptiness(evaluate: Evaluate, test: "empty" | "blank"): Test {
  return (state) => {
    const value = standardOf(evaluate(state));

    state.spend(stepsFor(value) >> 1);
    return test === "empty" ? isEmpty(value, state) : isBlank(value, state);
  };
}

/** `first` evaluates `left`. A `case` compiles it once for all of its branches. */
export function compileEquality(left: Expr, first: Evaluate, right: Expr, compiler: Compiler): Test {
  const leftTest = left.kind === "literal" ? left.test : undefined;
  const rightTest = right.kind === "literal" ? right.test : undefined;
  const second = compiler.peek(right);
  if (leftTest && rightTest) return () => false;
  if (rightTest) return emptiness(first, rightTest);
  if (leftTest) return emptiness(second, leftTest);
  const fixed = fixedValue(right);
  return (state) => {
    const a = first(state);
    const b = fixed ?? second(state);
    if (typeof a === "number" && typeof b === "number") return a === b;
    return equals(standardOf(a), standardOf(b), state);
  };
}

/** In a strict render, what spells a date is that date when it meets one. */
function asDate(value: unknown, other: unknown, state: State): unknown {
  try {
    return (state.strict && isDate(other) && toMoment(value, state)) || value;
  } catch (error) {
    if (error instanceof BadValue) return value;
    throw error;
  }
}

function compileOrder({ left, right }: Comparison, operator: Ordering, compiler: Compiler): Test {
  if ([left, right].some((side) => side.kind === "literal" && side.test)) return () => false;
  const first = compiler.peek(left);
  const second = compiler.peek(right);
  const origins = [compiler.origin(left), compiler.origin(right)] as const;

  const refuse = (state: State, a: unknown, b: unknown): void => {
    const blamesLeft = right.kind === "literal" || (left.kind !== "literal" && (isText(a) || isDate(b)));
    const [value, other] = blamesLeft ? [a, b] : [b, a];
    const kind = isText(other) ? "text" : "a date";
    const bad = isNumeric(other) ? notANumber() : { reason: `cannot be compared with ${kind}`, hint: undefined };
    if (!Number.isNaN(value))
      state.reportBad(bad, (blamesLeft ? left : right).site, origins[blamesLeft ? 0 : 1](state));
  };

  const fixed = fixedValue(right);
  return (state) => {
    const a = first(state);
    const b = fixed ?? second(state);
    if (typeof a === "number" && typeof b === "number") return holds(operator, a, b);
    const sign = order(asDate(standardOf(a), b, state), asDate(standardOf(b), a, state), state);
    if (sign !== undefined) return holds(operator, sign, 0);
    if (!(a instanceof Missing || b instanceof Missing) && hasOrder(a) && hasOrder(b)) refuse(state, a, b);
    return false;
  };
}

function compileComparison(comparison: Comparison, compiler: Compiler): Test {
  const { operator, left, right } = comparison;
  if (operator === "contains") {
    const container = compiler.peek(left);
    const wanted = compiler.peek(right);
    return (state) => contains(standardOf(container(state)), standardOf(wanted(state)), state);
  }
  if (operator !== "==" && operator !== "!=") return compileOrder(comparison, operator, compiler);
  const equal = compileEquality(left, compiler.peek(left), right, compiler);
  return operator === "==" ? equal : (state) => !equal(state);
}

function compileLogic({ terms, operators }: Logic, compiler: Compiler): Test {
  const steps = terms.map((term, index) => ({ test: compiler.condition(term), decidesOn: operators[index] === "or" }));
  return (state) => {
    let result = false;
    for (const { test, decidesOn } of steps) {
      result = test(state);
      if (result === decidesOn) break;
    }
    return result;
  };
}

/** Conditions never fail on missing data: they see what standard Liquid would have computed. */
export function compileCondition(expr: Expr, compiler: Compiler): Test {
  if (expr.kind === "comparison") return compileComparison(expr, compiler);
  if (expr.kind === "logic") return compileLogic(expr, compiler);
  if (expr.kind === "not") {
    const test = compileCondition(expr.operand, compiler);
    return (state) => !test(state);
  }
  const evaluate = compiler.peek(expr);
  return (state) => isTruthy(standardOf(evaluate(state)));
}
