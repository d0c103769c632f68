import { BadValue } from "../problems.js";
import { Scalar } from "./kinds.js";
import { Markup } from "./markup.js";

/** A float with no fraction, such as 5.0, which a JavaScript number cannot tell from the integer. */
export class WholeFloat extends Scalar {
  readonly #value: number;

  constructor(value: number) {
    super();
    this.#value = value;
  }

  override valueOf(): number {
    return this.#value;
  }

  toString(): string {
    return floatText(this.#value);
  }

  toJSON(): number {
    return this.#value;
  }
}

/** Whole numbers and bigints are Liquid's integers; the rest are its floats. */
export type Numeric = number | bigint | WholeFloat;

/** Integers stay exact up to this many digits, which bounds the time that arithmetic can take. */
export const MAX_DIGITS = 400;

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === "number" || typeof value === "bigint" || value instanceof WholeFloat;
}

export function isFloat(value: Numeric): boolean {
  return typeof value === "number" ? !Number.isInteger(value) : typeof value !== "bigint";
}

export function asFloat(value: number): Numeric {
  return Number.isInteger(value) ? new WholeFloat(value) : value;
}

export function asInteger(value: bigint): Numeric {
  const small = Number(value);
  return Number.isSafeInteger(small) ? small : value;
}

export function toFloat(value: Numeric): number {
  return typeof value === "number" ? value : Number(value);
}

const CENTS = Array.from({ length: 100 }, (_, cents) => (cents / 100).toFixed(cents % 10 === 0 ? 1 : 2).slice(1));

/** Ruby's Float#to_s, which turns to an exponent sooner than JavaScript does. */
function floatText(value: number): string {
  const size = Math.abs(value);
  // Most floats are prices, and spelling two integers takes far less time than spelling a float.
  const cents = Math.round(value * 100);
  if (cents > 0 && cents < 1e9 && cents / 100 === value) return `${Math.floor(cents / 100)}${CENTS[cents % 100]}`;
  if (!Number.isFinite(value)) return String(value);
  if (size === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  if (size >= 1e-4 && size < 1e16) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [digits = "", exponent = ""] = value.toExponential().split("e");
  return `${digits.includes(".") ? digits : `${digits}.0`}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
}

export function numberText(value: Numeric): string {
  if (typeof value !== "number") return value.toString();
  if (Number.isSafeInteger(value)) return String(value);
  return Number.isInteger(value) ? BigInt(value).toString() : floatText(value);
}

function parseInteger(digits: string): Numeric {
  if (digits.length <= 15) return Number(digits) + 0;
  return digits.length > MAX_DIGITS ? asFloat(Number(digits)) : asInteger(BigInt(digits));
}

/** The number that the whole of a text spells in decimal notation, if it spells one. */
export function parseNumber(text: string): Numeric | undefined {
  const trimmed = text.trim();
  if (/^[-+]?\d+$/.test(trimmed)) return parseInteger(trimmed);
  return /^[-+]?\d*\.\d+$/.test(trimmed) ? asFloat(Number(trimmed)) : undefined;
}

/** Ruby's String#to_i: the integer that a text starts with, or 0. */
export function leadingInteger(text: string): Numeric {
  const digits = /^[-+]?\d+(?:_\d+)*/.exec(text.trimStart().slice(0, MAX_DIGITS + 1));
  return digits ? parseInteger(digits[0].replaceAll("_", "")) : 0;
}

export function notANumber(): BadValue {
  return new BadValue("is not a number", { hint: "Send a plain number such as 1200.50, with no symbols or commas." });
}

/** A value as a number. What is no number is refused when `strict`, and otherwise read as Shopify reads it. */
export function toNumeric(value: unknown, strict: boolean): Numeric {
  if (value instanceof Markup) return toNumeric(value.text, strict);
  if (!strict) {
    if (typeof value !== "string") return isNumeric(value) ? value : 0;
    return /^-?\d+\.\d+$/.test(value.trim()) ? asFloat(Number(value)) : leadingInteger(value);
  }
  const number = typeof value === "string" ? parseNumber(value) : value;
  if (!isNumeric(number) || (typeof number === "number" && !Number.isFinite(number))) throw notANumber();
  return number;
}

/** A value as an integer, as Ruby's Integer() reads its text: floats and words are refused in either mode. */
export function toInteger(value: unknown, strict: boolean): number {
  if (typeof value === "number" && Number.isInteger(value)) return value;
  const number = typeof value === "string" || value instanceof Markup ? parseNumber(String(value)) : value;
  if (isNumeric(number) && (!isFloat(number) || (strict && number instanceof WholeFloat))) return toFloat(number);
  throw new BadValue("is not a whole number");
}
