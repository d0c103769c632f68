import type { Context } from "../definitions.js";
import { LimitExceeded } from "../limits.js";
import { isNil, Range } from "./kinds.js";
import { Lazy } from "./lazy.js";
import { rowsOf } from "./outside.js";

/** Stops a walk through data that nests without end, or that holds itself. */
export function checkDepth(depth: number, context: Context): void {
  if (depth > context.limits.nesting) throw new LimitExceeded("nesting", context.limits);
}

function flattenInto(flat: unknown[], list: readonly unknown[], depth: number, context: Context): unknown[] {
  checkDepth(depth, context);
  context.spend(list.length);
  for (const entry of list) {
    const item = entry instanceof Lazy ? entry.resolve(context) : entry;
    if (Array.isArray(item)) flattenInto(flat, item, depth + 1, context);
    else flat.push(item);
  }
  return flat;
}

/** A value as Liquid's list filters see it: nested lists are flattened, and a single value is a list of one. */
export function toList(value: unknown, context: Context): readonly unknown[] {
  if (Array.isArray(value)) {
    if (rowsOf(value)) return value;
    const flat = flattenInto([], value, 0, context);
    // The list itself, where it will do, is what a problem's path is found by.
    return flat.length === value.length && flat.every((item, index) => index in value && item === value[index])
      ? value
      : flat;
  }
  if (!(value instanceof Range)) return isNil(value) ? [] : [value];
  context.reserve(value.length);
  context.spend(value.length);
  return Array.from({ length: value.length }, (_, index) => value.at(index));
}
