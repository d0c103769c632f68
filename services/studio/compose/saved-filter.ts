import type { Filter } from "../api/types.js";
import { type Condition, type Conditions, filterOf, TESTS } from "../audience/conditions.js";

function conditionOf(filter: Filter, id: number): Condition | undefined {
  if ("segment" in filter) return { id, field: filter.segment, test: "segment", value: "" };
  if ("event" in filter) return { id, field: filter.event.name, test: "event", value: "" };
  if ("not" in filter && "attribute" in filter.not)
    return { id, field: filter.not.attribute.field, test: "absent", value: "" };
  if (!("attribute" in filter)) return undefined;
  const { field, operator, value = "" } = filter.attribute;
  const test = TESTS.find((choice) => choice.value === operator)?.value;
  return test && { id, field, test, value: [value].flat().join(", ") };
}

function sorted(_key: string, value: unknown): unknown {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

/** A saved filter as the builder's rows, if those say exactly the same. */
export function conditionsOf(filter: Filter): Conditions | undefined {
  if ("all" in filter) return { match: "and", list: [] };
  const [match, tests] =
    "or" in filter ? (["or", filter.or] as const) : (["and", "and" in filter ? filter.and : [filter]] as const);
  const conditions = { match, list: tests.flatMap((test, at) => conditionOf(test, at) ?? []) };
  return JSON.stringify(filterOf(conditions), sorted) === JSON.stringify({ [match]: tests }, sorted)
    ? conditions
    : undefined;
}
