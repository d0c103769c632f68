import type { Filter } from "../api/types.js";
import { type Conditions, conditionsOf, filterOf } from "../audience/conditions.js";

function sorted(_key: string, value: unknown): unknown {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

/** A saved filter as the builder's rows, if those say exactly the same. */
export function exactConditionsOf(filter: Filter): Conditions | undefined {
  const conditions = conditionsOf(filter);
  if (!conditions) return undefined;
  const rebuilt = JSON.stringify(filterOf(conditions), sorted);
  return [filter, { and: [filter] }].some((same) => JSON.stringify(same, sorted) === rebuilt) ? conditions : undefined;
}
