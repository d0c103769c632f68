import { type Moment, startOfDay } from "../../dates/moment.js";
import { strftime } from "../../dates/strftime.js";
import { DAY } from "../../dates/zone.js";
import { type Context, defineFilter } from "../../definitions.js";
import { INTL_STEPS, localeOf, memo, punctuated } from "../locale.js";
import { MILLISECONDS } from "./shift.js";

/** Each unit, and the count at which the next one takes over. */
const SCALE = [
  ["second", 60],
  ["minute", 60],
  ["hour", 24],
  ["day", 30],
  ["month", 12],
] as const;

const APPROXIMATE = new Set(["hour", "year"]);
const DAYS_COUNTED = 7;

interface Distance {
  /** Negative in the past. */
  count: number;
  unit: (typeof SCALE)[number][0] | "year";
}

const formats = memo<Intl.RelativeTimeFormat>();

function phrase({ count, unit }: Distance, locale: string, numeric: "auto" | "always", context: Context): string {
  const build = (): Intl.RelativeTimeFormat => new Intl.RelativeTimeFormat(locale, { numeric });
  return punctuated(formats(`${locale} ${numeric}`, context, build).format(count, unit), context);
}

function dayNumber(moment: Moment): number {
  const { year, month, day } = moment.fields();
  return startOfDay(year, month, day) / DAY;
}

function daysFromToday(moment: Moment, context: Context): number {
  return dayNumber(moment.inZone(context.timezone)) - dayNumber(context.now());
}

/** A date without a time is measured in whole days, so that today is neither past nor future. */
function millisecondsFromNow(moment: Moment, context: Context): number {
  return moment.dateOnly ? daysFromToday(moment, context) * DAY : moment.epochMs - context.now().epochMs;
}

function distanceFromNow(moment: Moment, context: Context): Distance {
  const apart = millisecondsFromNow(moment, context);
  if (moment.dateOnly && apart === 0) return { count: 0, unit: "day" };
  const countIn = (unit: Distance["unit"]): number => Math.round(Math.abs(apart) / MILLISECONDS[unit]);
  const unit = SCALE.find(([candidate, limit]) => countIn(candidate) < limit)?.[0] ?? "year";
  return { count: Math.sign(apart) * countIn(unit), unit };
}

export const relativeDateFilters = {
  relative_time: defineFilter({
    summary: "How long ago a date was, or how far ahead it is, in the locale's words.",
    example: { template: '{{ "2026-03-07" | relative_time: "es" }}', result: "dentro de 3 días" },
    input: "date",
    parameters: [{ name: "locale", type: "text", optional: true }],
    cost: INTL_STEPS,
    run(moment, [locale], context) {
      const distance = distanceFromNow(moment, context);
      // "Tomorrow" and "last month" speak of the calendar, which a rounded length of time may not match.
      const byName = distance.count === 0 || (moment.dateOnly && distance.unit === "day");
      return phrase(distance, localeOf(locale, context), byName ? "auto" : "always", context);
    },
  }),

  time_ago: defineFilter({
    summary: 'How long ago a date was, in English: "just now", "about 2 hours ago", "in 3 days".',
    example: { template: '{{ "2026-03-04T07:20:00Z" | time_ago }}', result: "about 2 hours ago" },
    input: "date",
    cost: INTL_STEPS,
    run(moment, _, context) {
      const distance = distanceFromNow(moment, context);
      if (distance.unit === "second") return "just now";
      if (distance.count === 0) return "today";
      const text = phrase(distance, "en", "always", context);
      return APPROXIMATE.has(distance.unit) ? text.replace(/\d/, "about $&") : text;
    },
  }),

  relative_date: defineFilter({
    summary: '"Today", "Yesterday" or "3 days ago" within the past week, and otherwise the date.',
    example: { template: '{{ "2026-03-03" | relative_date }}', result: "Yesterday" },
    input: "date",
    cost: INTL_STEPS,
    run(moment, _, context) {
      const daysAgo = -daysFromToday(moment, context);
      if (daysAgo < 0 || daysAgo >= DAYS_COUNTED) return strftime(moment, "%B %-d, %Y");
      return ["Today", "Yesterday"][daysAgo] ?? `${daysAgo} days ago`;
    },
  }),

  "past?": defineFilter({
    summary: "Whether a date has passed.",
    example: { template: '{{ "2026-01-01" | past? }}', result: "true" },
    input: "date",
    run: (moment, _, context) => millisecondsFromNow(moment, context) < 0,
  }),

  "future?": defineFilter({
    summary: "Whether a date is still to come.",
    example: { template: '{{ "2026-01-01" | future? }}', result: "false" },
    input: "date",
    run: (moment, _, context) => millisecondsFromNow(moment, context) > 0,
  }),
};
