import { BadValue } from "../problems.js";
import { asFloat, asInteger, isFloat, MAX_DIGITS, type Numeric, toFloat } from "./numbers.js";

// Arithmetic is done on the decimal digits that a number prints with, so 0.1 + 0.2 is 0.3. Amounts of everyday
// size are scaled to integers that a double holds exactly; only the rest pay for bigints.

/** The number `units / 10 ** scale`. */
interface Decimal {
  units: bigint;
  scale: number;
}

const POWERS = Array.from({ length: 17 }, (_, exponent) => Number(`1e${exponent}`));
const MAX_QUICK_SCALE = 8;
const MAX_QUICK_UNITS = 1e15;
const QUOTIENT_DIGITS = 40;
const TOO_LARGE = 10n ** BigInt(MAX_DIGITS);

const power = (exponent: number): number => POWERS[exponent] ?? NaN;
const bigPower = (exponent: number): bigint => 10n ** BigInt(exponent);
const isQuick = (units: number): boolean => Math.abs(units) < MAX_QUICK_UNITS;

/** How many decimal places a number has, or NaN when there are too many for the quick path. */
function scaleOf(value: number): number {
  for (let scale = 0; scale <= MAX_QUICK_SCALE; scale++) {
    const units = Math.round(value * power(scale));
    if (units / power(scale) === value) return isQuick(units) ? scale : NaN;
  }
  return NaN;
}

function toDecimal(value: Numeric): Decimal {
  if (typeof value === "bigint") return { units: value, scale: 0 };
  const float = toFloat(value);
  if (!Number.isFinite(float)) throw new BadValue("is not a finite number");
  const [digits = "", exponent = ""] = float.toExponential().split("e");
  const [whole = "", fraction = ""] = digits.split(".");
  const scale = fraction.length - Number(exponent);
  const units = BigInt(whole + fraction);
  return scale < 0 ? { units: units * bigPower(-scale), scale: 0 } : { units, scale };
}

function fromDecimal({ units, scale }: Decimal, float: boolean): Numeric {
  const result = float ? asFloat(Number(`${units}e${-scale}`)) : asInteger(units);
  const overflows = float ? !Number.isFinite(toFloat(result)) : units >= TOO_LARGE || units <= -TOO_LARGE;
  if (overflows) throw new BadValue("gives a number that is too large");
  return result;
}

/** Both numbers as integers of one scale. */
function align(a: Numeric, b: Numeric): [bigint, bigint, number] {
  const left = toDecimal(a);
  const right = toDecimal(b);
  const scale = Math.max(left.scale, right.scale);
  return [left.units * bigPower(scale - left.scale), right.units * bigPower(scale - right.scale), scale];
}

function typed(result: number, a: Numeric, b: Numeric): Numeric {
  return isFloat(a) || isFloat(b) ? asFloat(result) : result + 0;
}

function floorModulo(a: bigint, b: bigint): bigint {
  return ((a % b) + b) % b;
}

function checkDivisor(divisor: Numeric): void {
  if (toFloat(divisor) === 0)
    throw new BadValue("is zero, and nothing can be divided by zero", { parameter: "divisor" });
}

export function negate(value: Numeric): Numeric {
  if (typeof value === "bigint") return -value;
  return typeof value === "number" ? 0 - value : asFloat(0 - toFloat(value));
}

const isSmall = (value: Numeric): value is number => typeof value === "number" && (value | 0) === value;

export function add(a: Numeric, b: Numeric): Numeric {
  if (isSmall(a) && isSmall(b)) return a + b;
  const x = toFloat(a);
  const y = toFloat(b);
  const unit = power(Math.max(scaleOf(x), scaleOf(y)));
  if (isQuick(x * unit) && isQuick(y * unit)) return typed((Math.round(x * unit) + Math.round(y * unit)) / unit, a, b);
  const [left, right, scale] = align(a, b);
  return fromDecimal({ units: left + right, scale }, isFloat(a) || isFloat(b));
}

export function subtract(a: Numeric, b: Numeric): Numeric {
  return add(a, negate(b));
}

export function multiply(a: Numeric, b: Numeric): Numeric {
  const x = toFloat(a);
  const y = toFloat(b);
  const xUnit = power(scaleOf(x));
  const yUnit = power(scaleOf(y));
  const units = Math.round(x * xUnit) * Math.round(y * yUnit);
  if (isQuick(units)) return typed(units / (xUnit * yUnit), a, b);
  const left = toDecimal(a);
  const right = toDecimal(b);
  return fromDecimal({ units: left.units * right.units, scale: left.scale + right.scale }, isFloat(a) || isFloat(b));
}

/** Two integers divide to an integer, rounded down. */
export function divide(a: Numeric, b: Numeric): Numeric {
  checkDivisor(b);
  const float = isFloat(a) || isFloat(b);
  const unit = power(Math.max(scaleOf(toFloat(a)), scaleOf(toFloat(b))));
  const x = Math.round(toFloat(a) * unit);
  const y = Math.round(toFloat(b) * unit);
  if (isQuick(x) && isQuick(y)) return float ? asFloat(x / y) : Math.floor(x / y) + 0;
  const [left, right] = align(a, b);
  if (!float) return asInteger((left - floorModulo(left, right)) / right);
  const scale = QUOTIENT_DIGITS + right.toString().length;
  return fromDecimal({ units: (left * bigPower(scale)) / right, scale }, true);
}

/** The remainder has the sign of the divisor. */
export function modulo(a: Numeric, b: Numeric): Numeric {
  if (isSmall(a) && isSmall(b) && a >= 0 && b > 0) return a % b;
  checkDivisor(b);
  const unit = power(Math.max(scaleOf(toFloat(a)), scaleOf(toFloat(b))));
  const x = Math.round(toFloat(a) * unit);
  const y = Math.round(toFloat(b) * unit);
  if (isQuick(x) && isQuick(y)) return typed((x - Math.floor(x / y) * y) / unit, a, b);
  const [left, right, scale] = align(a, b);
  return fromDecimal({ units: floorModulo(left, right), scale }, isFloat(a) || isFloat(b));
}

function roundDecimal({ units, scale }: Decimal, places: number): Decimal {
  if (scale <= places) return { units, scale };
  const step = bigPower(Math.min(scale - places, 2 * MAX_DIGITS));
  const half = units < 0n ? -step / 2n : step / 2n;
  const rounded = (units + half) / step;
  if (places >= 0) return { units: rounded, scale: places };
  return { units: rounded === 0n ? 0n : rounded * bigPower(-places), scale: 0 };
}

/** Halves round away from zero. The result is an integer unless a float keeps some places. */
export function round(value: Numeric, places = 0): Numeric {
  const float = isFloat(value) && places > 0;
  const x = toFloat(value);
  const scale = scaleOf(x);
  if (scale <= places) return float ? value : x + 0;
  if (places >= 0 && scale > places) {
    const units = Math.round(Math.abs(x) * power(scale));
    const rounded = (Math.sign(x) * Math.round(units / power(scale - places))) / power(places);
    return float ? asFloat(rounded) : rounded + 0;
  }
  return fromDecimal(roundDecimal(toDecimal(value), places), float);
}

/** The number with exactly that many decimal places, which must be from 0 to 100. */
export function toFixed(value: Numeric, places: number): string {
  if (!(places >= 0 && places <= 100)) throw new BadValue("cannot be shown with that many decimal places");
  const { units, scale } = roundDecimal(toDecimal(value), places);
  const digits = ((units < 0n ? -units : units) * bigPower(places - scale)).toString().padStart(places + 1, "0");
  const point = digits.length - places;
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}${places > 0 ? "." : ""}${digits.slice(point)}`;
}
