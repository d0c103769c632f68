import type { Context } from "../definitions.js";
import { characterCount, sliceCharacters } from "../values/characters.js";
import { Drop, isRecord, Range } from "../values/kinds.js";
import { Lazy } from "../values/lazy.js";
import { Markup } from "../values/markup.js";

/** Faster than `Object.hasOwn` on Node 20. */
export const { hasOwnProperty } = Object.prototype;

/** The runtime's own copy of a name, which it finds in an object faster than a piece cut from a template. */
export function interned(name: string): string {
  return Object.keys({ [name]: 0 })[0] ?? name;
}

/** Ruby's Integer#size, which is its width in bytes. */
const INTEGER_SIZE = 8;

/** What was found in the data, as a template may see it. */
export function settle(found: unknown, context: Context): unknown {
  if (typeof found === "object") return found instanceof Lazy ? found.resolve(context) : found;
  return typeof found === "function" || typeof found === "symbol" ? undefined : found;
}

function keysOf(record: object, context: Context): string[] {
  const keys = Object.keys(record);
  context.spend(keys.length * 2);
  return keys;
}

/** An object's keys and values, as a loop sees them. */
export function entriesOf(record: object, context: Context): unknown[][] {
  return keysOf(record, context).flatMap((key) => {
    const value = context.get(record, key);
    return value === undefined ? [] : [[key, value]];
  });
}

export function sizeOf(value: unknown, context: Context): number | undefined {
  if (Array.isArray(value) || value instanceof Range) return value.length;
  if (typeof value === "string" || value instanceof Markup) {
    const text = value.toString();
    context.spend(text.length >> 6);
    return characterCount(text, context);
  }
  if (isRecord(value)) return keysOf(value, context).length;
  return Number.isInteger(value) && !context.strict ? INTEGER_SIZE : undefined;
}

/** The first item (0) or the last (-1). */
export function endOf(value: unknown, end: 0 | -1, context: Context): unknown {
  if (Array.isArray(value)) return settle(value.at(end), context);
  if (value instanceof Range) return end === 0 ? value.first : value.last;
  if (typeof value === "string" || value instanceof Markup) {
    const text = value.toString();
    context.spend(text.length >> 6);
    return sliceCharacters(text, end, end === 0 ? 1 : undefined, context);
  }
  return isRecord(value) && end === 0 ? entriesOf(value, context)[0] : undefined;
}

/** `value[key]`. Only a value's own data is read, never its prototype. */
export function readIndex(value: unknown, key: unknown, context: Context): unknown {
  if (typeof value !== "object" || value === null) return undefined;
  if (Array.isArray(value)) return Number.isInteger(key) ? settle(value.at(key as number), context) : undefined;
  if (typeof key !== "string" && typeof key !== "number" && !(key instanceof Markup)) return undefined;
  const name = key.toString();
  if (Object.hasOwn(value, name)) return settle((value as Record<string, unknown>)[name], context);
  return value instanceof Drop ? settle(value.get(name, context), context) : undefined;
}

/** Whether a key is one that an object lacks, though `readKey` may answer it with a count or a pair. */
export function lacksKey(value: unknown, key: unknown): boolean {
  return typeof key === "string" && isRecord(value) && !Object.hasOwn(value, key);
}

/** `value.key`, which also answers `size`, `first` and `last` when the value has no such key. */
export function readKey(value: unknown, key: string, context: Context): unknown {
  const found = readIndex(value, key, context);
  if (found !== undefined) return found;
  if (key === "size") return sizeOf(value, context);
  return key === "first" || key === "last" ? endOf(value, key === "first" ? 0 : -1, context) : undefined;
}
