import type { AttributeTest, Filter, Frequency, Operator, Scalar } from "./filter.js";

const OPERATOR_WORDS: Record<Operator, string> = {
  eq: "=",
  ne: "!=",
  gt: ">",
  gte: ">=",
  lt: "<",
  lte: "<=",
  contains: "contains",
  in: "in",
  exists: "exists",
  within: "within",
  within_next: "within next",
  older_than: "older than",
};
const LISTED_VALUES = 10;

/** A filter as someone would write it, for messages. A long list is cut short. */
export function filterInWords(filter: Filter): string {
  if ("and" in filter) return `(${filter.and.map(filterInWords).join(" and ")})`;
  if ("or" in filter) return `(${filter.or.map(filterInWords).join(" or ")})`;
  if ("not" in filter) return `not ${filterInWords(filter.not)}`;
  if ("attribute" in filter) return attributeInWords(filter.attribute);
  if ("segment" in filter) return `in segment ${quoted(filter.segment)}`;
  if ("event" in filter) {
    return `did ${quoted(filter.event.name)}${frequencyInWords(filter.event)}${whereInWords(filter.event.where)}`;
  }
  if ("message" in filter) {
    const { action, template } = filter.message;
    return `${action} ${quoted(template ?? "any")}${frequencyInWords(filter.message)}`;
  }
  if ("all" in filter) return "all";
  const { type, id, where } = filter.relationship;
  const named: Filter[] = id === undefined ? [] : [{ attribute: { field: "id", operator: "eq", value: id } }];
  const [first, ...others] = where ? [...named, where] : named;
  return `related ${quoted(type)}${whereInWords(first && others.length > 0 ? { and: [first, ...others] } : first)}`;
}

function attributeInWords({ field, operator, value = [] }: AttributeTest): string {
  const start = `${quoted(field)} ${OPERATOR_WORDS[operator]}`;
  if (operator === "exists") return value === false || value === "false" ? `not ${start}` : start;
  if (!Array.isArray(value)) return `${start} ${/^(within|older)/.test(operator) ? value : quoted(value)}`;
  const listed = [...value.slice(0, LISTED_VALUES).map(quoted), ...(value.length > LISTED_VALUES ? ["…"] : [])];
  return `${start} (${listed.join(", ")})`;
}

function frequencyInWords({ at_least: least, at_most: most, within }: Frequency): string {
  const times = (words: string, count?: number): string =>
    count === undefined ? "" : ` ${words} ${count} ${count === 1 ? "time" : "times"}`;
  const often = least === most ? times("exactly", least) : times("at least", least) + times("at most", most);
  return within === undefined ? often : `${often} within ${within}`;
}

function whereInWords(where: Filter | undefined): string {
  if (!where) return "";
  return "and" in where || "or" in where ? ` where ${filterInWords(where)}` : ` where (${filterInWords(where)})`;
}

function quoted(value: Scalar): string {
  const text = String(value);
  // Bare, such text would be read as a number or a boolean.
  if (typeof value === "string" && (/^(true|false)$/i.test(text) || String(Number(text)) === text)) return `"${text}"`;
  return /^[^\s"'<>!=(),]+$/.test(text) ? text : text.includes('"') ? `'${text}'` : `"${text}"`;
}
