import { type Context, defineFilter, type Documented, type FilterDefinition } from "../definitions.js";
import { BadValue } from "../problems.js";
import { add, divide, modulo, multiply, negate, round, subtract } from "../values/decimal.js";
import { asInteger, isFloat, type Numeric, toFloat } from "../values/numbers.js";

/** Numbers that a double cannot hold exactly are worked on as bigints, which is far slower. */
const STEPS_FOR_LARGE_NUMBERS = 100;
const STEPS_FOR_FLOATS = 12;

function about(summary: string, template: string, result: string): Documented {
  return { summary, example: { template: `{{ ${template} }}`, result } };
}

function charged(result: Numeric, context: Context): Numeric {
  if (!Number.isSafeInteger(result))
    context.spend(typeof result === "bigint" ? STEPS_FOR_LARGE_NUMBERS : STEPS_FOR_FLOATS);
  return result;
}

function unary(documented: Documented, run: (value: Numeric) => Numeric): FilterDefinition {
  return defineFilter({ ...documented, input: "number", run });
}

function binary(
  documented: Documented,
  name: string,
  run: (a: Numeric, b: Numeric, context: Context) => Numeric,
): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "number",
    parameters: [{ name, type: "number" }],
    run: (value, args, context) => charged(run(value, args[0], context), context),
  });
}

function toWhole(value: Numeric, cut: (float: number) => number): Numeric {
  if (!isFloat(value)) return value;
  const whole = cut(toFloat(value)) + 0;
  if (!Number.isFinite(whole)) throw new BadValue("is not a finite number");
  return Number.isSafeInteger(whole) ? whole : asInteger(BigInt(whole));
}

/** Shopify divides a float by zero without complaint. */
function quotient(a: Numeric, b: Numeric, { strict }: Context): Numeric {
  return !strict && toFloat(b) === 0 && (isFloat(a) || isFloat(b)) ? toFloat(a) / 0 : divide(a, b);
}

const isLess = (a: Numeric, b: Numeric): boolean => a.valueOf() < b.valueOf();

export const mathFilters = {
  plus: binary(about("Adds.", "0.1 | plus: 0.2", "0.3"), "number", add),
  minus: binary(about("Subtracts.", "10 | minus: 2.5", "7.5"), "number", subtract),
  times: binary(about("Multiplies.", "19.99 | times: 3", "59.97"), "number", multiply),
  divided_by: binary(
    about("Divides. Two integers give an integer, rounded down.", "7 | divided_by: 2", "3"),
    "divisor",
    quotient,
  ),
  modulo: binary(about("The remainder of a division.", "7 | modulo: 2", "1"), "divisor", modulo),
  at_least: binary(about("Raises a number to a minimum.", "3 | at_least: 5", "5"), "minimum", (a, b) =>
    isLess(a, b) ? b : a,
  ),
  at_most: binary(about("Lowers a number to a maximum.", "8 | at_most: 5", "5"), "maximum", (a, b) =>
    isLess(b, a) ? b : a,
  ),
  abs: unary(about("Drops the sign.", "-4 | abs", "4"), (value) => (isLess(value, 0) ? negate(value) : value)),
  ceil: unary(about("Rounds up.", "4.1 | ceil", "5"), (value) => toWhole(value, Math.ceil)),
  floor: unary(about("Rounds down.", "4.9 | floor", "4"), (value) => toWhole(value, Math.floor)),
  round: defineFilter({
    ...about("Rounds to a number of decimal places. A half goes away from zero.", "2.675 | round: 2", "2.68"),
    input: "number",
    parameters: [{ name: "places", type: "float", default: 0 }],
    run: (value, [places], context) => charged(round(value, Math.trunc(places)), context),
  }),
};
