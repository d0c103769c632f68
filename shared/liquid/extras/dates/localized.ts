import type { Moment } from "../../dates/moment.js";
import { type DateNames, ENGLISH } from "../../dates/names.js";
import { strftime, type StrftimeOptions } from "../../dates/strftime.js";
import { MINUTE, toZone } from "../../dates/zone.js";
import { type Context, defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { upperFirst } from "../../render/casing.js";
import { entryOf, notOneOf } from "../arguments.js";
import { INTL_STEPS, localeOf, memo, punctuated } from "../locale.js";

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

const DAY_OF_MONTH = /%[-0^#_]*\d*O?[decv]/;
/** A word that the author put before a month, as in "de %B". */
const WORD_BEFORE_MONTH = /(?<![\p{L}%])(\p{L}+(?: |['’]))(%[-0^#_]*\d*[Bbh])/gu;

const formats = memo<Intl.DateTimeFormat>();
const names = memo<DateNames>();

export function inZone(moment: Moment, zone: string | undefined): Moment {
  return zone === undefined ? moment : moment.inZone(toZone(zone));
}

/** Formats the moment's wall clock as if it were UTC, so that one formatter serves every zone and offset. */
export function intlDate(moment: Moment, locale: string, style: Intl.DateTimeFormatOptions, context: Context): string {
  const build = (): Intl.DateTimeFormat => new Intl.DateTimeFormat(locale, { ...style, timeZone: "UTC" });
  const text = formats(locale + JSON.stringify(style), context, build).format(moment.epochMs + moment.offset * MINUTE);
  // Many fonts lack the narrow space before "PM".
  return punctuated(text.replaceAll("\u202f", " "), context);
}

/** Many languages decline a month beside a day: Polish has "marzec 2027", but "4 marca". */
type Beside = "day" | "year";

function monthNames(locale: string, month: "long" | "short", beside: Beside): string[] {
  const options = { month, timeZone: "UTC", calendar: "gregory" };
  const alone = new Intl.DateTimeFormat(locale, options);
  const inDate = new Intl.DateTimeFormat(locale, { ...options, [beside]: "numeric" });
  return ENGLISH.months.map((_, index) => {
    const date = Date.UTC(SAMPLE_YEAR, index);
    const name = inDate.formatToParts(date).find((part) => part.type === "month")?.value ?? "";
    // Some languages give only its number there.
    return /\p{L}/u.test(name) ? name : alone.format(date);
  });
}

function dayNames(locale: string, weekday: "long" | "short"): string[] {
  const format = new Intl.DateTimeFormat(locale, { weekday, timeZone: "UTC" });
  return ENGLISH.days.map((_, index) => format.format(Date.UTC(SAMPLE_YEAR, 0, 1 + index)));
}

function dateNames(locale: string, beside: Beside, context: Context): DateNames {
  if (/^en\b/.test(locale)) return ENGLISH;
  return names(`${locale} ${beside}`, context, () => ({
    months: monthNames(locale, "long", beside),
    shortMonths: monthNames(locale, "short", beside),
    days: dayNames(locale, "long"),
    shortDays: dayNames(locale, "short"),
  }));
}

function capitalizedNames(locale: string, beside: Beside, context: Context): DateNames {
  const { months, shortMonths, days, shortDays } = dateNames(locale, beside, context);
  const capitalize = (name: string): string => upperFirst(name, locale);
  return names(`capitalized ${locale} ${beside}`, context, () => ({
    months: months.map(capitalize),
    shortMonths: shortMonths.map(capitalize),
    days: days.map(capitalize),
    shortDays: shortDays.map(capitalize),
  }));
}

/** `strftime` with a locale's names, in the forms that the pattern calls for. */
export function localizedStrftime(
  moment: Moment,
  pattern: string,
  {
    locale,
    namesOf = dateNames,
    directives,
  }: { locale: string; namesOf?: typeof dateNames } & Pick<StrftimeOptions, "directives">,
  context: Context,
): string {
  let beside: Beside = DAY_OF_MONTH.test(pattern) ? "day" : "year";
  // Catalan's months bring their own preposition, "de març" and "d’abril", which takes the place of the author's.
  const format = pattern.replace(WORD_BEFORE_MONTH, (written, word: string, month: string) => {
    const { months, shortMonths } = dateNames(locale, "day", context);
    const all = month.endsWith("B") ? months : shortMonths;
    if (!all.some((name) => name.startsWith(word.replace("'", "’")))) return written;
    beside = "day";
    return month;
  });
  return punctuated(strftime(moment, format, { names: namesOf(locale, beside, context), directives }), context);
}

interface Manner {
  names: typeof dateNames;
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
      if (format.includes("%")) return localizedStrftime(moment, format, { locale, namesOf: manner.names }, context);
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
  const { months, shortMonths } = dateNames(locale, "day", context);
  const text = intlDate(moment, locale, style, context);
  const spellings = [months, shortMonths].map((all) => all[moment.fields().month - 1] ?? "");
  const month = spellings.find((spelling) => text.includes(spelling)) ?? "";
  return upperFirst(
    text.replace(month, () => upperFirst(month, locale)),
    locale,
  );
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
