import type { Moment } from "../../dates/moment.js";
import { strftime, type StrftimeOptions } from "../../dates/strftime.js";
import { defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { choose } from "../arguments.js";
import { inZone } from "./localized.js";

const COST = 10;

const NAMED_FORMATS = {
  short: "%b %d",
  medium: "%B %d, %Y",
  long: "%A, %B %d, %Y",
  full: "%A, %B %d, %Y at %I:%M %p",
  iso: "%F",
  time: "%I:%M %p",
  time_24: "%R",
  datetime: "%F %R",
  rss: "%a, %d %b %Y %T %z",
  year: "%Y",
  month: "%B %Y",
  day: "%d",
};

const ORDERED_FORMATS = {
  mdy12: "%b %d %Y %-I:%M %p",
  mdy24: "%b %d %Y %R",
  dmy12: "%d %b %Y %-I:%M %p",
  dmy24: "%d %b %Y %R",
};

/** The English ending of the day of the month: "st", "nd", "rd" or "th". */
export function daySuffix(moment: Moment): string {
  const { day } = moment.fields();
  return day >= 11 && day <= 13 ? "th" : (["th", "st", "nd", "rd"][day % 10] ?? "th");
}

export const WITH_ORDINALS: StrftimeOptions = { directives: { q: daySuffix } };

function fixedFormat(format: string, documented: Documented): FilterDefinition {
  return defineFilter({ ...documented, input: "date", cost: COST, run: (moment) => strftime(moment, format) });
}

function dayMonthYear(month: "%b" | "%B", documented: Documented): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "date",
    parameters: [
      { name: "type", type: "text", optional: true },
      { name: "style", type: "text", optional: true },
    ],
    cost: COST,
    run(moment, [type, style]) {
      if (type !== "ordinal") return strftime(moment, `%d ${month} %Y`);
      return strftime(moment, style === "US" ? `${month} %-d%q, %Y` : `%-d%q ${month} %Y`, WITH_ORDINALS);
    },
  });
}

export const feedDateFilters = {
  date_to_string: dayMonthYear("%b", {
    summary: 'Writes a date with a short month. `"ordinal"` gives "3rd", and `"US"` then puts the month first.',
    example: { template: '{{ "2026-09-03" | date_to_string: "ordinal", "US" }}', result: "Sep 3rd, 2026" },
  }),
  date_to_long_string: dayMonthYear("%B", {
    summary: "As `date_to_string`, with the month in full.",
    example: { template: '{{ "2026-09-03" | date_to_long_string }}', result: "03 September 2026" },
  }),
  date_to_rfc822: fixedFormat(NAMED_FORMATS.rss, {
    summary: "Writes a date as feeds and mail headers do.",
    example: { template: '{{ "2026-09-03 08:15" | date_to_rfc822 }}', result: "Thu, 03 Sep 2026 08:15:00 +0000" },
  }),
  date_to_xmlschema: fixedFormat("%FT%T%:z", {
    summary: "Writes a date in ISO 8601, with its offset.",
    example: { template: '{{ "2026-09-03 08:15" | date_to_xmlschema }}', result: "2026-09-03T08:15:00+00:00" },
  }),
};

export const namedDateFilters = {
  date_format: defineFilter({
    summary: `Writes a date in English, by a \`date\` pattern or a preset: ${Object.keys(NAMED_FORMATS).join(", ")}.`,
    example: { template: '{{ "2026-09-13" | date_format: "long" }}', result: "Sunday, September 13, 2026" },
    input: "date",
    parameters: [{ name: "format", type: "text", default: "medium" }],
    cost: COST,
    run: (moment, [format]) =>
      strftime(moment, format.includes("%") ? format : choose(NAMED_FORMATS, format, "format")),
  }),
  year: defineFilter({
    summary: "A date's year, as a number.",
    example: { template: '{{ "2026-09-13" | year }}', result: "2026" },
    input: "date",
    run: (moment) => moment.fields().year,
  }),
  month_name: fixedFormat("%B", {
    summary: "A date's month, in English.",
    example: { template: '{{ "2026-09-13" | month_name }}', result: "September" },
  }),
};

export const timeInTimezone = defineFilter({
  summary: "Writes a date and time in a zone, as `mdy12`, `mdy24`, `dmy12` or `dmy24`.",
  example: {
    template: "{{ '2026-09-03T08:15:00Z' | timeInTimezone: 'Asia/Tokyo', 'dmy12' }}",
    result: "03 Sep 2026 5:15 PM",
  },
  input: "date",
  parameters: [
    { name: "zone", type: "text" },
    { name: "format", type: "text", default: "mdy12" },
  ],
  cost: COST,
  run: (moment, [zone, format]) => strftime(inZone(moment, zone), choose(ORDERED_FORMATS, format, "format")),
});
