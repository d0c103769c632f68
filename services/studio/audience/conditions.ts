import type { Filter } from "../api/types.js";
import type { Choice } from "../ui/choice.js";

export const TESTS = [
  { value: "eq", label: "is" },
  { value: "ne", label: "is not" },
  { value: "contains", label: "contains" },
  { value: "in", label: "is one of" },
  { value: "gt", label: "is above" },
  { value: "gte", label: "is at least" },
  { value: "lt", label: "is below" },
  { value: "lte", label: "is at most" },
  { value: "exists", label: "is set" },
  { value: "absent", label: "is not set" },
  { value: "within", label: "is within the last" },
  { value: "within_next", label: "is within the next" },
  { value: "older_than", label: "is older than" },
  { value: "segment", label: "is a segment they are in" },
  { value: "event", label: "is an event they did" },
] as const satisfies Choice[];

export interface Condition {
  /** Tells rows apart while they are edited. */
  id: number;
  field: string;
  test: (typeof TESTS)[number]["value"];
  value: string;
}

export interface Conditions {
  match: "and" | "or";
  list: Condition[];
}

export function needsValue({ test }: Condition): boolean {
  return !["exists", "absent", "segment", "event"].includes(test);
}

function filterFor({ field: typed, test, value }: Condition): Filter {
  const field = typed.trim().replace(/^customer\./, "");
  if (test === "segment") return { segment: typed.trim() };
  if (test === "event") return { event: { name: typed.trim() } };
  if (test === "exists") return { attribute: { field, operator: "exists" } };
  if (test === "absent") return { not: { attribute: { field, operator: "exists" } } };
  const values = value.split(",").map((item) => item.trim());
  return { attribute: { field, operator: test, value: test === "in" ? values : value.trim() } };
}

/** No filter while a condition is unfinished: leaving it out would widen the audience unnoticed. */
export function filterOf({ match, list }: Conditions): Filter | undefined {
  if (list.length === 0) return { all: true };
  if (list.some((condition) => !condition.field.trim() || (needsValue(condition) && !condition.value.trim())))
    return undefined;
  return match === "and" ? { and: list.map(filterFor) } : { or: list.map(filterFor) };
}
