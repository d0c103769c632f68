import { addressKey } from "../core/addresses.js";
import { DAY, parseDuration } from "../core/duration.js";
import { offsetAt } from "../liquid/dates/zone.js";
import { isoDay, readTime, refuseOtherDates, type Span, spanOf } from "./filter-dates.js";
import type { AttributeTest, Scalar } from "./filter.js";

/** JavaScript and PostgreSQL read it alike. */
const NUMBER = /^ *-?[0-9]+([.][0-9]+)? *$/;
/** So that no stored text can overflow the cast to numeric. A bound in the pattern would make it 25 times as slow. */
const LONGEST_NUMBER = 200;
/** The start of a date that is valid in any month. */
const SURE_DAY = "^[1-9][0-9]{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])";
const LAST_DAY = Date.UTC(9999, 11, 31);
const SIGNS = { gt: ">", gte: ">=", lt: "<", lte: "<=" } as const;
/** A smaller number, such as a year, is not taken for a Unix time. As one, this is in 1973. */
const LEAST_UNIX_TIME = 1e8;

/** Whose attributes a field names: the person's, a related object's, or an event's data. */
export type Scope = "person" | "object" | "event";

/** What a filter's times are measured against. */
export interface Clock {
  now: number;
  zone: string;
}

export interface SqlContext extends Clock {
  /** Makes a bound parameter. */
  bind(value: unknown, type: string): string;
}

/** Expressions for one stored attribute. Each is null when the attribute is absent or not of that type. */
export interface Stored {
  json: string;
  text: string;
  number: string;
}

export function attributeCondition(test: AttributeTest, scope: Scope, context: SqlContext): string {
  const { field, operator, value = [] } = test;
  const wanted = [value].flat();
  if (operator === "eq" || operator === "in") return equalsAny(field, wanted, scope, context);
  if (operator === "ne") return `(NOT ${equalsAny(field, wanted, scope, context)})`;

  const stored = storedValue(field, scope, context);
  if (operator === "exists") {
    const present = `coalesce(btrim(${stored.text}) <> '', false)`;
    return value === false || value === "false" ? `(NOT ${present})` : present;
  }
  if (operator === "contains") {
    const text = context.bind(String(value), "text");
    return `CASE jsonb_typeof(${stored.json})
      WHEN 'array' THEN ${text} IN (SELECT coalesce(item, '') FROM jsonb_array_elements_text(${stored.json}) item)
      WHEN 'string' THEN strpos(lower(${stored.text}), lower(${text})) > 0
      ELSE false END`;
  }
  if (operator === "within" || operator === "within_next" || operator === "older_than") {
    const [now, length] = [context.now, parseDuration(String(value)) ?? 0];
    const span =
      operator === "within_next" ? { from: now, until: now + length } : { from: now - length, until: now + 1 };
    return `coalesce(${compareTimes(stored, operator === "older_than" ? "lt" : "eq", span, context)}, false)`;
  }

  const span = spanIn(value, context.zone);
  const readings = span ? [compareTimes(stored, operator, span, context)] : [];
  if (spellsNumber(value)) {
    readings.unshift(`${stored.number} ${SIGNS[operator]} ${context.bind(String(value), "text")}::numeric`);
  } else if (!span) {
    refuseOtherDates(field, String(value));
    // Byte order is the same under any database locale.
    const ordered = `${stored.text} COLLATE "C" ${SIGNS[operator]} ${context.bind(String(value), "text")}`;
    readings.push(`jsonb_typeof(${stored.json}) = 'string' AND ${ordered}`);
  }
  return `coalesce(${readings.join(", ")}, false)`;
}

/** What a filter's value covers, if it is a time. */
export function spanIn(value: unknown, zone: string): Span | undefined {
  const time = spellsNumber(value) && Math.abs(Number(value)) < LEAST_UNIX_TIME ? undefined : readTime(value);
  return time && spanOf(time, zone);
}

/** A stored day is a span too, so two times are equal when they overlap. It never holds for what is no time. */
function compareTimes(stored: Stored, operator: keyof typeof SIGNS | "eq", span: Span, context: SqlContext): string {
  const { bind, zone } = context;
  const compare = (isEnd: boolean, sign: ">=" | "<", bound: number): string => {
    // Most ISO text is told by its day alone, which costs far less than reading it. No offset moves it by two days.
    const [before, after] = [-2, 2].map((days) => bind(isoDay(Math.min(LAST_DAY, bound + days * DAY)), "text"));
    const day = `left(${stored.text}, 10) COLLATE "C"`;
    // A stored time with no offset takes the bound's, so that the database need not know the zone.
    const time = `dearly_time(${stored.text}, ${bind(offsetAt(zone, bound), "int")}, ${isEnd})`;
    return `CASE WHEN ${day} NOT BETWEEN ${before} AND ${after} AND ${stored.text} ~ '${SURE_DAY}' THEN ${day} ${sign} ${before}
      ELSE ${time} ${sign} ${bind(bound, "float8")} END`;
  };
  if (operator === "lt" || operator === "gte") return compare(true, SIGNS[operator], span.from);
  if (operator !== "eq") return compare(false, operator === "gt" ? ">=" : "<", span.until);
  return `(${compare(true, ">=", span.from)} AND ${compare(false, "<", span.until)})`;
}

function equalsAny(field: string, wanted: Scalar[], scope: Scope, context: SqlContext): string {
  const { bind } = context;
  const texts = wanted.map(String);
  const columnIn = (column: string, keys: string[]): string =>
    `(${column} IS NOT NULL AND ${column} = ANY(${bind(keys, "text[]")}))`;
  // Identifiers have indexed columns of their own.
  if (field === "id" && scope !== "event")
    return columnIn(scope === "person" ? "p.external_id" : "o.external_id", texts);
  if (field === "email" && scope === "person") return columnIn("p.email", texts.map(addressKey));

  const stored = storedValue(field, scope, context);
  const tests = [`${stored.text} = ANY(${bind(texts, "text[]")})`];
  // Text equals a number that it spells, but two texts must match exactly: "01234" is not "1234".
  const numbers = wanted.filter((item) => typeof item === "number");
  const spelled = wanted.filter((item) => typeof item === "string" && spellsNumber(item));
  if (numbers.length > 0) tests.push(`${stored.number} = ANY(${bind(numbers, "numeric[]")})`);
  if (spelled.length > 0) {
    tests.push(`(jsonb_typeof(${stored.json}) = 'number' AND ${stored.number} = ANY(${bind(spelled, "numeric[]")}))`);
  }
  const dates = wanted.flatMap((item) => (spellsNumber(item) ? [] : (spanIn(item, context.zone) ?? [])));
  if (dates.length > 0) tests.push(overlapsAny(stored, dates, context));
  // Long numbers in a list are ids, so only a lone one may be a Unix time.
  const unix = wanted.length === 1 && dates.length === 0 ? spanIn(wanted[0], context.zone) : undefined;
  if (unix) tests.push(`(${stored.number} IS NULL AND ${compareTimes(stored, "eq", unix, context)})`);
  return `coalesce(${tests.join(" OR ")}, false)`;
}

function overlapsAny(stored: Stored, spans: readonly Span[], { bind, zone }: SqlContext): string {
  const columns = (["from", "until"] as const).flatMap((edge) => {
    const bounds = spans.map((span) => span[edge]);
    const offsets = bounds.map((bound) => offsetAt(zone, bound));
    return [bind(bounds, "float8[]"), bind(offsets, "int[]")];
  });
  return `EXISTS (SELECT FROM unnest(${columns.join(", ")}) span (start, start_offset, stop, stop_offset)
    WHERE dearly_time(${stored.text}, start_offset, true) >= start AND dearly_time(${stored.text}, stop_offset, false) < stop)`;
}

/** The column that holds a field, and the path to it there. */
export function placeOf(field: string, scope: Scope): { column: string; path: string[] } {
  const path = field.split(".");
  if (scope !== "object") return { column: scope === "person" ? "p.attributes" : "e.data", path };
  return path[0] === "relationship"
    ? { column: "r.attributes", path: path.slice(1) }
    : { column: "o.attributes", path };
}

export function storedValue(field: string, scope: Scope, { bind }: Pick<SqlContext, "bind">): Stored {
  const { column, path } = placeOf(field, scope);
  const boundPath = bind(path, "text[]");
  const text = `(${column} #>> ${boundPath})`;
  return {
    json: `(${column} #> ${boundPath})::jsonb`,
    text,
    number: `(CASE WHEN ${text} ~ '${NUMBER.source}' AND octet_length(${text}) <= ${LONGEST_NUMBER} THEN ${text}::numeric END)`,
  };
}

export function spellsNumber(value: unknown): boolean {
  return (
    typeof value === "number" || (typeof value === "string" && value.length <= LONGEST_NUMBER && NUMBER.test(value))
  );
}
