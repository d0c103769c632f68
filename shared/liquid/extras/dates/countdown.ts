import type { Moment } from "../../dates/moment.js";
import { type Context, defineFilter } from "../../definitions.js";
import { choose } from "../arguments.js";
import { INTL_STEPS, localeOf, memo, numberFormat, punctuated } from "../locale.js";
import { MILLISECONDS, shift, toUnit, type Unit, UNITS } from "./shift.js";

interface Column {
  unit: Unit;
  count: number;
}

type Style = (columns: readonly Column[], context: Context) => string;

const lists = memo<Intl.ListFormat>();

/** Seconds are always shown, and weeks only when they are asked for. */
function unitsFrom(largest: Unit, column: Unit | undefined): Unit[] {
  const smaller = UNITS.slice(UNITS.indexOf(largest), UNITS.indexOf("second"));
  return [...smaller.filter((unit) => unit !== "week" || unit === largest || unit === column), "second"];
}

function wholeMonths(start: Moment, end: Moment): number {
  const from = start.fields();
  const to = end.inZone(start.zone).fields();
  const months = (to.year - from.year) * 12 + to.month - from.month;
  return Math.max(0, shift(start, months, "month").epochMs > end.epochMs ? months - 1 : months);
}

function split(start: Moment, end: Moment, units: readonly Unit[]): Column[] {
  const months = units.includes("month") ? wholeMonths(start, end) : 0;
  const years = units.includes("year") ? Math.floor(months / 12) : 0;
  let left = Math.max(0, end.epochMs - shift(start, months, "month").epochMs);
  return units.map((unit) => {
    if (unit === "year") return { unit, count: years };
    if (unit === "month") return { unit, count: months - 12 * years };
    const count = Math.floor(left / MILLISECONDS[unit]);
    left -= count * MILLISECONDS[unit];
    return { unit, count };
  });
}

function inWords(width: "narrow" | "short" | "long", most = Infinity): Style {
  return (columns, context) => {
    const locale = localeOf(undefined, context);
    const counted = columns.filter(({ count }) => count > 0);
    const phrases = (counted.length > 0 ? counted.slice(0, most) : columns.slice(-1)).map(({ unit, count }) =>
      numberFormat(locale, { style: "unit", unit, unitDisplay: width }, context).format(count),
    );
    const build = (): Intl.ListFormat => new Intl.ListFormat(locale, { type: "unit", style: width });
    return punctuated(lists(`${locale} ${width}`, context, build).format(phrases), context);
  };
}

const STYLES: Readonly<Record<string, Style>> = {
  digital: (columns) => columns.map(({ count }) => String(count).padStart(2, "0")).join(":"),
  narrow: inWords("narrow"),
  short: inWords("short"),
  long: inWords("long"),
  long_most_significant: inWords("long", 1),
};

export const countdownFrom = defineFilter({
  summary:
    "The time left until a date: `digital`, `narrow`, `short`, `long` or `long_most_significant`. With a column, only that number.",
  example: {
    template: '{{ "2026-03-06T12:00:00Z" | countdown_from: "now", "long", "days" }}',
    result: "2 days, 2 hours, 30 minutes",
  },
  input: "date",
  parameters: [
    { name: "start", type: "date" },
    { name: "style", type: "text", default: "digital" },
    { name: "max_unit", type: "text", optional: true },
    { name: "column", type: "text", optional: true },
  ],
  cost: 6 * INTL_STEPS,
  run(end, [start, styleName, maxUnit, columnName], context) {
    const style = choose(STYLES, styleName, "style");
    const largest = toUnit(maxUnit ?? (styleName === "long_most_significant" ? "years" : "hours"), "max_unit");
    const wanted = columnName === undefined ? undefined : toUnit(columnName, "column");
    const columns = split(start, end, unitsFrom(largest, wanted));
    if (wanted === undefined) return style(columns, context);
    const column = columns.find(({ unit }) => unit === wanted) ?? { unit: wanted, count: 0 };
    return styleName === "digital" ? style([column], context) : column.count;
  },
});
