// The Liquid conditions that a form can show: tests of one key each, all joined by "and" or all by "or".

export const SOURCES = {
  customer: "the person's",
  event: "the event's",
  awaited: "that event's",
  trigger: "the trigger's",
  journey: "the journey's",
};

export const COMPARISONS = {
  "==": "is",
  "!=": "is not",
  ">": "is more than",
  ">=": "is at least",
  "<": "is less than",
  "<=": "is at most",
  contains: "contains",
  "!= nil": "is set",
  "== nil": "is not set",
  "": "is set, and not false",
};

export interface Test {
  source: keyof typeof SOURCES;
  key: string;
  comparison: keyof typeof COMPARISONS;
  /** In Liquid. */
  value: string;
}

export interface Condition {
  joiner: "and" | "or";
  tests: Test[];
}

const PATH = String.raw`(${Object.keys(SOURCES).join("|")})\.([\p{L}\p{N}_.-]+)`;
const VALUE = String.raw`"[^"]*"|'[^']*'|[\p{L}\p{N}_.-]+`;
const TEST = new RegExp(String.raw`${PATH}(?:\s*(==|!=|[<>]=?|contains\s)\s*(${VALUE}))?(?:\s+(and|or)\s+|$)`, "guy");
const OTHER_KEY = new RegExp(`^${PATH}$`, "u");

export const takesValue = ({ comparison }: Test): boolean => comparison !== "" && !comparison.endsWith("nil");

/** Nothing if it is more than a form can show. */
export function parseCondition(condition: string): Condition | undefined {
  const matches = [...condition.trim().matchAll(TEST)];
  if (matches.map(([text]) => text).join("") !== condition.trim()) return undefined;
  const joiners = new Set(matches.flatMap((match) => match[5] ?? []));
  if (joiners.size > 1) return undefined;
  const tests = matches.map(([, source, key = "", comparison = "", value = ""]) => {
    const isNil = /^(nil|null)$/.test(value) && /^[=!]=$/.test(comparison);
    return {
      source,
      key,
      comparison: isNil ? `${comparison} nil` : comparison.trim(),
      value: isNil ? "" : value,
    } as Test;
  });
  return { joiner: joiners.has("or") ? "or" : "and", tests };
}

export function writeCondition({ joiner, tests }: Condition): string {
  return tests
    .map((test) => `${test.source}.${test.key} ${test.comparison} ${takesValue(test) ? test.value || '""' : ""}`.trim())
    .join(` ${joiner} `);
}

/** What someone typed, as Liquid. A number, true, false or another key stays one, and all else is text. */
export function valueOf(typed: string): string {
  if (/^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?|true|false)$/.test(typed) || OTHER_KEY.test(typed)) return typed;
  return typed.includes('"') ? `'${typed.replaceAll("'", "’")}'` : `"${typed}"`;
}

export const typedOf = (value: string): string => value.replace(/^(["'])(.*)\1$/s, "$2");

function keyInWords(source: string, key: string): string {
  return `${SOURCES[source as Test["source"]]} ${key.replace(/[_.]/g, " ")}`;
}

/** As in "the person's plan is pro". */
export function conditionInWords(condition: string): string {
  const parsed = parseCondition(condition);
  const words = parsed?.tests.map(({ source, key, comparison, value }) => {
    const [, verb, rest] = /^(has|is)_(\w+)$/.exec(key) ?? [];
    if (source === "customer" && rest && value === "true" && /^[=!]=$/.test(comparison))
      return `the person ${verb}${comparison === "!=" ? " not" : ""} ${rest.replaceAll("_", " ")}`;
    const [, otherSource, otherKey] = OTHER_KEY.exec(value) ?? [];
    const other = otherSource && otherKey ? keyInWords(otherSource, otherKey) : typedOf(value);
    return `${keyInWords(source, key)} ${comparison === "" ? "is set" : COMPARISONS[comparison]} ${other}`.trim();
  });
  return words?.join(` ${parsed?.joiner} `) ?? condition;
}
