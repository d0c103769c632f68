import type { Context } from "../definitions.js";
import type { DialectOptions } from "../dialects/options.js";
import { BadValue } from "../problems.js";
import { lacksKey } from "../render/keys.js";
import { isNil, isRecord, Range } from "../values/kinds.js";
import { toList } from "../values/lists.js";

export function optionsOf(context: Context): DialectOptions {
  return context.dialectOptions;
}

/** The entry that an argument names, if it names one. */
export function entryOf<Entry>(table: Readonly<Record<string, Entry>>, name: string): Entry | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function notOneOf(names: readonly string[], parameter: string): BadValue {
  return new BadValue(`is not a known ${parameter.replaceAll("_", " ")}`, {
    parameter,
    hint: `Use one of: ${names.join(", ")}.`,
  });
}

/** The entry that an argument must name. */
export function choose<Entry>(table: Readonly<Record<string, Entry>>, name: string, parameter: string): Entry {
  const entry = entryOf(table, name);
  if (entry === undefined) throw notOneOf(Object.keys(table), parameter);
  return entry;
}

export function inRange(value: number, least: number, most: number, parameter: string): number {
  if (value >= least && value <= most) return value;
  throw new BadValue(most === Infinity ? `is less than ${least}` : `is not from ${least} to ${most}`, { parameter });
}

/** A value as a list whose nested lists stay whole, unlike the `list` type. */
export function itemsOf(value: unknown, context: Context): readonly unknown[] {
  if (value instanceof Range) return toList(value, context);
  if (!Array.isArray(value)) return isNil(value) ? [] : [value];
  context.spend(value.length);
  return value;
}

/** A key of an item. An object without a `size` has none, and not the number of its keys. */
export function keyOfItem(item: unknown, key: string, context: Context): unknown {
  return lacksKey(item, key) ? undefined : context.get(item, key);
}

/** The first of several keys that an object has. */
export function firstKey(value: unknown, keys: readonly string[], context: Context): unknown {
  return keys.map((key) => context.get(value, key)).find((found) => !isNil(found));
}

/** A setting that may come bare, or as an object that holds it under one of several keys. */
export function unwrap(value: unknown, keys: readonly string[], context: Context): unknown {
  return isRecord(value) ? firstKey(value, keys, context) : value;
}

/** Refuses a value because the project lacks the setting that its filter works from. */
export function needsSetting(written: string, option: keyof DialectOptions): BadValue {
  return new BadValue(`cannot be used until liquid.${written} is set`, {
    hint: `Set it in dearly.yaml, or pass dialectOptions.${option} to the library.`,
  });
}
