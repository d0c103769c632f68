import type { Filter } from "../api/types.js";
import type { Choice } from "../ui/choice.js";

export const TESTS = [
  { value: "eq", label: "is" },
  { value: "ne", label: "is not" },
  { value: "contains", label: "contains" },
  { value: "in", label: "is one of" },
  { value: "not_in", label: "is none of" },
  { value: "gt", label: "is above or after" },
  { value: "gte", label: "is at least" },
  { value: "lt", label: "is below or before" },
  { value: "lte", label: "is at most" },
  { value: "exists", label: "is set" },
  { value: "absent", label: "is not set" },
  { value: "within", label: "is in the last" },
  { value: "within_next", label: "is in the next" },
  { value: "older_than", label: "is older than" },
] as const satisfies Choice[];

/** The tests that are not of an attribute. */
export const KINDS = [
  { value: "event", label: "Did" },
  { value: "not_event", label: "Did not do" },
  { value: "received", label: "Received" },
  { value: "not_received", label: "Did not receive" },
  { value: "opened", label: "Opened" },
  { value: "not_opened", label: "Did not open" },
  { value: "clicked", label: "Clicked" },
  { value: "not_clicked", label: "Did not click" },
  { value: "segment", label: "In segment" },
  { value: "not_segment", label: "Not in segment" },
] as const satisfies Choice[];

export interface Condition {
  /** Tells rows apart while they are edited. */
  id: number;
  /** The name of an attribute, event, template or segment. */
  field: string;
  test: (typeof TESTS | typeof KINDS)[number]["value"];
  /** For behaviour, the least number of times. */
  value: string;
  /** For behaviour, how many days to look back. */
  days?: string;
}

export interface Conditions {
  match: "and" | "or";
  list: (Condition | Group)[];
}

/** Conditions in brackets. */
type Group = Conditions & { id: number };

export const isGroup = (item: Condition | Group): item is Group => "list" in item;

export const EVERYONE: Conditions = { match: "and", list: [] };

/** What the condition's name is a name of. */
export function subjectOf({ test }: Condition): "attributes" | "events" | "templates" | "segments" {
  if (TESTS.some(({ value }) => value === test)) return "attributes";
  return test.endsWith("event") ? "events" : test.endsWith("segment") ? "segments" : "templates";
}

export const needsValue = ({ test }: Condition): boolean => test !== "exists" && test !== "absent";
export const isRelative = ({ test }: Condition): boolean => /^(within|older)/.test(test);
export const isList = ({ test }: Condition): boolean => test === "in" || test === "not_in";
export const itemsOf = (value: string): string[] => value.split(",").flatMap((item) => item.trim() || []);

function isFinished(condition: Condition): boolean {
  const { field, value, days = "" } = condition;
  const subject = subjectOf(condition);
  if (subject !== "templates" && !field.trim()) return false;
  if (subject !== "attributes") return [value, days].every((count) => /^([1-9]\d*)?$/.test(count.trim()));
  return !needsValue(condition) || itemsOf(value).length > 0;
}

function filterFor(condition: Condition): Filter {
  const { test, days = "" } = condition;
  const [name, value] = [condition.field.trim(), condition.value.trim()];
  const field = name.replace(/^customer\./, "");
  const frequency = { ...(Number(value) > 1 && { at_least: Number(value) }), ...(days && { within: `${days} days` }) };
  switch (test) {
    case "absent":
      return { not: filterFor({ ...condition, test: "exists" }) };
    case "not_in":
    case "not_event":
    case "not_received":
    case "not_opened":
    case "not_clicked":
    case "not_segment":
      return { not: filterFor({ ...condition, test: test.slice("not_".length) as Condition["test"] }) };
    case "segment":
      return { segment: name };
    case "event":
      return { event: { name, ...frequency } };
    case "received":
    case "opened":
    case "clicked":
      return { message: { action: test, ...(name && { template: name }), ...frequency } };
    case "exists":
      return { attribute: { field, operator: test } };
    case "in":
      return { attribute: { field, operator: test, value: itemsOf(value) } };
    default: {
      const isDays = isRelative(condition) && /^\d+$/.test(value);
      const isNumber = /^[gl]te?$/.test(test) && String(Number(value)) === value;
      return {
        attribute: { field, operator: test, value: isDays ? `${value} days` : isNumber ? Number(value) : value },
      };
    }
  }
}

/** No filter while a condition is unfinished: leaving it out would widen the audience unnoticed. */
export function filterOf({ match, list }: Conditions): Filter | undefined {
  if (list.length === 0) return { all: true };
  const parts = list.map(partFor);
  if (!parts.every((part) => part !== undefined)) return undefined;
  return match === "and" ? { and: parts } : { or: parts };
}

function partFor(item: Condition | Group): Filter | undefined {
  if (!isGroup(item)) return isFinished(item) ? filterFor(item) : undefined;
  const [first, second] = item.list;
  return first && (second ? filterOf(item) : partFor(first));
}

/** A filter as rows, unless it says more than rows can. */
export function conditionsOf(filter: Filter): Conditions | undefined {
  if ("all" in filter) return EVERYONE;
  const parts = "and" in filter ? filter.and : "or" in filter ? filter.or : [filter];
  if (parts.length === 0) return undefined;
  const list = parts.flatMap((part, id): Condition | Group | [] => {
    const row = "and" in part || "or" in part ? conditionsOf(part) : rowOf(part);
    return row ? { ...row, id } : [];
  });
  return list.length === parts.length ? { match: "or" in filter ? "or" : "and", list } : undefined;
}

function rowOf(filter: Filter): Omit<Condition, "id"> | undefined {
  if ("not" in filter) {
    const row = rowOf(filter.not);
    const wanted = row?.test === "exists" ? "absent" : `not_${row?.test}`;
    const opposite = [...TESTS, ...KINDS].find(({ value }) => value === wanted);
    // A row cannot say "not three times".
    return row && opposite && (row.test === "in" || row.value === "") ? { ...row, test: opposite.value } : undefined;
  }
  if ("segment" in filter) return { test: "segment", field: filter.segment, value: "" };
  if ("attribute" in filter) {
    const { field, operator: test, value = "" } = filter.attribute;
    const items = [value].flat().map(String);
    const isPlain = items.every((item) => item === item.trim() && !(test === "in" && item.includes(",")));
    if (!isPlain || (test === "exists") !== (items.join("") === "")) return undefined;
    return { test, field, value: items.join(", ") };
  }
  if (!("event" in filter || "message" in filter)) return undefined;
  const { at_least: least = 1, at_most: most, within } = "event" in filter ? filter.event : filter.message;
  const days = within === undefined ? "" : /^([1-9]\d*) ?d(?:ays?)?$/.exec(within)?.[1];
  if (days === undefined || most !== undefined || least === 0 || ("event" in filter && filter.event.where))
    return undefined;
  const row = { days, value: least > 1 ? String(least) : "" };
  return "event" in filter
    ? { ...row, test: "event", field: filter.event.name }
    : { ...row, test: filter.message.action, field: filter.message.template ?? "" };
}

/** Conditions that travelled in an address, which anyone may have typed. */
export function readConditions(written: string | null): Conditions | undefined {
  try {
    const { match, list } = JSON.parse(written ?? "") as Conditions;
    return list.every(isWellFormed) ? { match: match === "or" ? "or" : "and", list } : undefined;
  } catch {
    return undefined;
  }
}

function isWellFormed(item: Condition | Group): boolean {
  if (isGroup(item)) return (item.match === "and" || item.match === "or") && item.list.every(isWellFormed);
  const { test, field, value, days = "" } = item;
  return (
    [...TESTS, ...KINDS].some((known) => known.value === test) &&
    [field, value, days].every((text) => typeof text === "string")
  );
}
