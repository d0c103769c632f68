import { type Moment, startOfDay } from "../../dates/moment.js";
import { strftime } from "../../dates/strftime.js";
import { DAY } from "../../dates/zone.js";
import { defineFilter } from "../../definitions.js";
import { entryOf } from "../arguments.js";
import { daySuffix } from "./presets.js";

const STEPS_PER_LETTER = 8;

function daysBetweenMonths(moment: Moment, from: number, to: number): number {
  const { year } = moment.fields();
  return (startOfDay(year, to, 1) - startOfDay(year, from, 1)) / DAY;
}

function isSummerTime(moment: Moment): boolean {
  return moment.offset > Math.min(moment.with({ month: 1 }).offset, moment.with({ month: 7 }).offset);
}

/** PHP's letters, as strftime patterns where there is one. */
const LETTERS: Readonly<Record<string, string | ((moment: Moment) => string | number)>> = {
  ...{ d: "%d", D: "%a", j: "%-d", l: "%A", N: "%u", w: "%w", W: "%V" },
  ...{ F: "%B", m: "%m", M: "%b", n: "%-m", o: "%G", Y: "%Y", y: "%y" },
  ...{ a: "%P", A: "%p", g: "%-I", G: "%-H", h: "%I", H: "%H", i: "%M", s: "%S", u: "%6N", v: "%L" },
  ...{ O: "%z", P: "%:z", T: "%Z", c: "%FT%T%:z", r: "%a, %d %b %Y %T %z", U: "%s" },
  S: daySuffix,
  z: (moment) => moment.fields().yearDay - 1,
  t: (moment) => daysBetweenMonths(moment, moment.fields().month, moment.fields().month + 1),
  L: (moment) => daysBetweenMonths(moment, 2, 3) - 28,
  e: (moment) => moment.zone,
  I: (moment) => Number(isSummerTime(moment)),
  p: (moment) => (moment.offset === 0 ? "Z" : strftime(moment, "%:z")),
  Z: (moment) => moment.offset * 60,
};

export const phpDate = defineFilter({
  summary: "Formats a date with PHP's letters. A backslash keeps the next letter as it is.",
  example: { template: '{{ "2026-09-03" | date "l, jS F" }}', result: "Thursday, 3rd September" },
  input: "date",
  parameters: [{ name: "format", type: "text", default: "F j, Y" }],
  run(moment, [format], context) {
    context.spend(format.length * STEPS_PER_LETTER);
    return format.replace(/\\(.)|[a-z]/gis, (letter, escaped: string | undefined) => {
      const meaning = entryOf(LETTERS, letter);
      if (meaning === undefined) return escaped ?? letter;
      return typeof meaning === "string" ? strftime(moment, meaning) : String(meaning(moment));
    });
  },
});
