import type { Moment } from "../../dates/moment.js";
import { type DateNames, ENGLISH } from "../../dates/names.js";
import { strftime } from "../../dates/strftime.js";
import { MINUTE, toZone } from "../../dates/zone.js";
import { type Context, defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { entryOf, notOneOf } from "../arguments.js";
import { INTL_STEPS, localeOf, memo } from "../locale.js";
import { upperFirst } from "../text/casing.js";

const STYLES: Readonly<Record<string, Intl.DateTimeFormatOptions>> = {
  short: { dateStyle: "short" },
  medium: { dateStyle: "medium" },
  default: { dateStyle: "medium" },
  long: { dateStyle: "long" },
  full: { dateStyle: "full" },
  long_without_year: { month: "long", day: "numeric" },
};

/** 1 January 2023 was a Sunday. */
const SAMPLE_YEAR = 2023;

const formats = memo<Intl.DateTimeFormat>();
const names = memo<DateNames>();

export function inZone(moment: Moment, zone: string | undefined): Moment {
  return zone === undefined ? moment : moment.inZone(toZone(zone));
}

/** Formats the moment's wall clock as if it were UTC, so that one formatter serves every zone and offset. */
export function intlDate(moment: Moment, locale: string, style: Intl.DateTimeFormatOptions, context: Context): string {
  const build = (): Intl.DateTimeFormat => new Intl.DateTimeFormat(locale, { ...style, timeZone: "UTC" });
  const text = formats(locale + JSON.stringify(style), context, build).format(moment.epochMs + moment.offset * MINUTE);
  // The narrow space before "PM" would push an SMS out of the GSM alphabet.
  return text.replaceAll("\u202f", " ");
}

function monthNames(locale: string, month: "long" | "short"): string[] {
  const options = { month, timeZone: "UTC", calendar: "gregory" };
  const alone = new Intl.DateTimeFormat(locale, options);
  const inDate = new Intl.DateTimeFormat(locale, { ...options, day: "numeric" });
  return ENGLISH.months.map((_, index) => {
    const date = Date.UTC(SAMPLE_YEAR, index);
    // Some languages decline a month beside a day; others give only its number there.
    const declined = inDate.formatToParts(date).find((part) => part.type === "month")?.value ?? "";
    return /\p{L}/u.test(declined) ? declined : alone.format(date);
  });
}

function dayNames(locale: string, weekday: "long" | "short"): string[] {
  const format = new Intl.DateTimeFormat(locale, { weekday, timeZone: "UTC" });
  return ENGLISH.days.map((_, index) => format.format(Date.UTC(SAMPLE_YEAR, 0, 1 + index)));
}

export function dateNames(locale: string, context: Context): DateNames {
  if (/^en\b/.test(locale)) return ENGLISH;
  return names(locale, context, () => ({
    months: monthNames(locale, "long"),
    shortMonths: monthNames(locale, "short"),
    days: dayNames(locale, "long"),
    shortDays: dayNames(locale, "short"),
  }));
}

function capitalizedNames(locale: string, context: Context): DateNames {
  const { months, shortMonths, days, shortDays } = dateNames(locale, context);
  return names(`capitalized ${locale}`, context, () => ({
    months: months.map(upperFirst),
    shortMonths: shortMonths.map(upperFirst),
    days: days.map(upperFirst),
    shortDays: shortDays.map(upperFirst),
  }));
}

interface Manner {
  names(locale: string, context: Context): DateNames;
  styled(moment: Moment, locale: string, style: Intl.DateTimeFormatOptions, context: Context): string;
}

function localizedDate(documented: Documented, manner: Manner): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "date",
    parameters: [
      { name: "format", type: "text", default: "default" },
      { name: "locale", type: "text", optional: true },
      { name: "zone", type: "text", optional: true },
    ],
    cost: 2 * INTL_STEPS,
    run(input, [format, tag, zone], context) {
      const moment = inZone(input, zone);
      const locale = localeOf(tag, context);
      if (format.includes("%")) return strftime(moment, format, { names: manner.names(locale, context) });
      const style = entryOf(STYLES, format);
      if (!style) throw notOneOf([...Object.keys(STYLES), 'a pattern such as "%d %B"'], "format");
      return manner.styled(moment, locale, style, context);
    },
  });
}

const withTime: Manner["styled"] = (moment, locale, style, context) => {
  const time = style.dateStyle ? ({ timeStyle: "short" } as const) : ({ hour: "numeric", minute: "2-digit" } as const);
  return intlDate(moment, locale, { ...style, ...time }, context);
};

const capitalized: Manner["styled"] = (moment, locale, style, context) => {
  const { months, shortMonths } = dateNames(locale, context);
  const text = intlDate(moment, locale, style, context);
  const spellings = [months, shortMonths].map((all) => all[moment.fields().month - 1] ?? "");
  const month = spellings.find((spelling) => text.includes(spelling)) ?? "";
  return upperFirst(text.replace(month, upperFirst));
};

export const localizedDateFilters = {
  format_date: localizedDate(
    {
      summary:
        "Writes a date in the locale's way: `short`, `medium`, `long`, `full`, `long_without_year`, or a `date` pattern with translated names.",
      example: { template: '{{ "2026-08-14" | format_date: "long", "de" }}', result: "14. August 2026" },
    },
    { names: dateNames, styled: intlDate },
  ),
  format_time: localizedDate(
    {
      summary: "As `format_date`, with the time of day.",
      example: {
        template: '{{ "2026-08-14T16:05:00Z" | format_time: "medium", "en-GB", "Europe/London" }}',
        result: "14 Aug 2026, 17:05",
      },
    },
    { names: dateNames, styled: withTime },
  ),
};

export const capitalizedDateFilters = {
  format_date: localizedDate(
    {
      summary: "Writes a date in the locale's way, with day and month names capitalized.",
      example: { template: '{{ "2026-08-14" | format_date: "%A %-d %B", "fr" }}', result: "Vendredi 14 Août" },
    },
    { names: capitalizedNames, styled: capitalized },
  ),
  format_time: localizedDate(
    {
      summary: "As `format_date`, followed by the time on a 24-hour clock.",
      example: { template: '{{ "2026-08-14 16:05" | format_time: "long", "fr" }}', result: "14 Août 2026 16:05" },
    },
    {
      names: capitalizedNames,
      styled: (moment, ...rest) => `${capitalized(moment, ...rest)} ${strftime(moment, "%R")}`,
    },
  ),
};
