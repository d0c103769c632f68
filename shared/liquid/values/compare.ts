import { Moment } from "../dates/moment.js";
import type { Context } from "../definitions.js";
import { spendOnSearch } from "./characters.js";
import { Drop, isNil, isRecord, Range } from "./kinds.js";
import { checkDepth } from "./lists.js";
import { Markup } from "./markup.js";
import { isNumeric, type Numeric, parseNumber, WholeFloat } from "./numbers.js";
import { toText } from "./text.js";

const unwrap = (value: unknown): unknown => (value instanceof Markup ? value.text : value);
const primitive = (value: Numeric): number | bigint => (value instanceof WholeFloat ? value.valueOf() : value);

function instantOf(value: unknown): number | undefined {
  if (value instanceof Moment) return value.epochMs;
  return value instanceof Date ? value.getTime() : undefined;
}

/** In a strict render, text that spells a number is that number when it meets one. */
function asNumber(value: unknown, context: Context): number | bigint | undefined {
  if (isNumeric(value)) return primitive(value);
  if (!context.strict || typeof value !== "string") return undefined;
  context.spend(value.length >> 4);
  const number = parseNumber(value);
  return number === undefined ? undefined : primitive(number);
}

function orderNumbers(a: number | bigint | undefined, b: number | bigint | undefined): number | undefined {
  if (a === undefined || b === undefined) return undefined;
  if (a < b) return -1;
  if (a > b) return 1;
  return Number.isNaN(a) || Number.isNaN(b) ? undefined : 0;
}

/** By code point, as Ruby does. JavaScript's own order puts emoji before some letters. */
function orderText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  let index = 0;
  while (index < shared && a.charCodeAt(index) === b.charCodeAt(index)) index++;
  return Math.sign((a.codePointAt(index) ?? -1) - (b.codePointAt(index) ?? -1));
}

/** -1, 0 or 1 for two numbers, two texts or two dates; undefined for values that have no order. */
export function order(left: unknown, right: unknown, context: Context): number | undefined {
  const a = unwrap(left);
  const b = unwrap(right);
  if (typeof a === "string" && typeof b === "string") {
    context.spend(Math.min(a.length, b.length) >> 4);
    return orderText(a, b);
  }
  if (isNumeric(a) || isNumeric(b)) return orderNumbers(asNumber(a, context), asNumber(b, context));
  return orderNumbers(instantOf(a), instantOf(b));
}

export function equals(left: unknown, right: unknown, context: Context, depth = 0): boolean {
  const a = unwrap(left);
  const b = unwrap(right);
  if (typeof a === "string" && typeof b === "string") {
    context.spend(Math.min(a.length, b.length) >> 6);
    return a === b;
  }
  if (a === b || (isNil(a) && isNil(b))) return true;
  if (a instanceof Range && b instanceof Range) return a.first === b.first && a.last === b.last;
  if (Array.isArray(a) && Array.isArray(b)) {
    checkDepth(depth, context);
    context.spend(a.length);
    return a.length === b.length && a.every((item, index) => equals(item, b[index], context, depth + 1));
  }
  if (isRecord(a) && isRecord(b)) {
    checkDepth(depth, context);
    const keys = Object.keys(a);
    const otherCount = Object.keys(b).length;
    context.spend((keys.length + otherCount) * 2);
    if (keys.length !== otherCount) return false;
    return keys.every((key) => Object.hasOwn(b, key) && equals(a[key], b[key], context, depth + 1));
  }
  return order(a, b, context) === 0;
}

export function contains(container: unknown, wanted: unknown, context: Context): boolean {
  if (isNil(wanted) || wanted === false) return false;
  const haystack = unwrap(container);
  if (typeof haystack === "string") {
    if (Array.isArray(wanted) || isRecord(wanted) || wanted instanceof Drop) return false;
    const text = toText(wanted, context);
    spendOnSearch(haystack, text, context);
    return haystack.includes(text);
  }
  if (Array.isArray(haystack)) {
    context.spend(haystack.length);
    return haystack.some((item) => equals(item, wanted, context));
  }
  if (haystack instanceof Range) {
    const number = asNumber(unwrap(wanted), context);
    return number !== undefined && number >= haystack.first && number <= haystack.last;
  }
  const key = unwrap(wanted);
  return isRecord(haystack) && typeof key === "string" && Object.hasOwn(haystack, key);
}
