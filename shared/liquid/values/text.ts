import { Moment } from "../dates/moment.js";
import type { Context } from "../definitions.js";
import { BadValue } from "../problems.js";
import { Drop, isNil, isRecord, Range } from "./kinds.js";
import { Lazy } from "./lazy.js";
import { checkDepth, toList } from "./lists.js";
import { Markup } from "./markup.js";
import { isNumeric, notANumber, numberText, WholeFloat } from "./numbers.js";

/** Ruby's `inspect`, which is how Shopify spells a list or an object where text is wanted. */
function inspect(value: unknown, depth: number, context: Context): string {
  checkDepth(depth, context);
  const inner = (item: unknown): string => inspect(item, depth + 1, context);
  let text: string;
  if (value instanceof Lazy) text = inner(value.resolve(context));
  else if (isNil(value)) text = "nil";
  else if (typeof value === "string" || value instanceof Markup) text = JSON.stringify(value);
  else if (Array.isArray(value)) text = `[${value.map(inner).join(", ")}]`;
  else if (isRecord(value)) {
    const pairs = Object.entries(value).map(([key, item]) => `${inner(key)}=>${inner(item)}`);
    text = `{${pairs.join(", ")}}`;
  } else text = toText(value, context);
  context.spend(2 + (text.length >> 4));
  return text;
}

function dateText(date: Date, context: Context): string {
  if (!Number.isNaN(date.getTime())) return new Moment(date.getTime(), context.timezone).toString();
  if (context.strict) throw new BadValue("is not a date");
  return "";
}

function refuseAsText(value: object): BadValue {
  if (Array.isArray(value)) return new BadValue("is a list, not text", { hint: 'Join it first: | join: ", "' });
  const keys = Object.keys(value).slice(0, 5).join(", ");
  return new BadValue("is an object, not text", { hint: keys ? `Use one of its keys, such as: ${keys}` : undefined });
}

/** A value as text. A strict render refuses lists and objects, which have no spelling fit for a reader. */
export function toText(value: unknown, context: Context): string {
  if (typeof value === "string") return value;
  if (context.strict && typeof value === "number" && !Number.isFinite(value)) throw notANumber();
  if (isNumeric(value)) return numberText(value);
  if (typeof value === "boolean") return String(value);
  if (typeof value !== "object" || value === null) return "";
  if (value instanceof Lazy) return toText(value.resolve(context), context);
  if (value instanceof Date) return dateText(value, context);
  if (!Array.isArray(value) && !isRecord(value) && !(value instanceof Drop)) return value.toString();
  if (context.strict) throw refuseAsText(value);
  return value instanceof Drop ? "" : inspect(value, 0, context);
}

/** A deep copy made of JSON's kinds of value only. */
export function toPlain(value: unknown, context: Context, depth = 0): unknown {
  checkDepth(depth, context);
  context.spend(typeof value === "string" ? 1 + (value.length >> 4) : 2);
  const inner = (item: unknown): unknown => toPlain(item, context, depth + 1);
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return value;
  if (typeof value === "bigint" || value instanceof WholeFloat) return Number(value);
  if (value instanceof Lazy) return inner(value.resolve(context));
  if (value instanceof Markup || value instanceof Moment || value instanceof Date) return value.toJSON();
  if (value instanceof Range) return toList(value, context);
  if (Array.isArray(value)) return value.map(inner);
  if (!isRecord(value)) return null;
  return Object.fromEntries(Object.keys(value).map((key) => [key, inner(context.get(value, key))]));
}
