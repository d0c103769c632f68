import { type Moment, startOfDay } from "../../dates/moment.js";
import { DAY, MINUTE } from "../../dates/zone.js";
import { BadValue } from "../../problems.js";
import { notOneOf } from "../arguments.js";

/** Largest first. */
export const UNITS = ["year", "month", "week", "day", "hour", "minute", "second", "millisecond"] as const;

export type Unit = (typeof UNITS)[number];

/** Months and years have their average length. */
export const MILLISECONDS: Readonly<Record<Unit, number>> = {
  year: 365.25 * DAY,
  month: 30.4375 * DAY,
  week: 7 * DAY,
  day: DAY,
  hour: 60 * MINUTE,
  minute: MINUTE,
  second: 1000,
  millisecond: 1,
};

const ABBREVIATIONS: Readonly<Record<Unit, readonly string[]>> = {
  year: ["y", "yr", "yrs"],
  month: ["mo"],
  week: ["w"],
  day: ["d"],
  hour: ["h", "hr", "hrs"],
  minute: ["m", "min", "mins"],
  second: ["s", "sec", "secs"],
  millisecond: ["ms", "msec", "msecs"],
};

export function toUnit(written: string, parameter: string): Unit {
  const name = written.toLowerCase();
  const unit = UNITS.find((known) => [known, `${known}s`, ...ABBREVIATIONS[known]].includes(name));
  if (!unit)
    throw notOneOf(
      UNITS.map((known) => `${known}s`),
      parameter,
    );
  return unit;
}

function addMonths(moment: Moment, months: number): Moment {
  const { year, month, day } = moment.fields();
  const lastDay = (startOfDay(year, month + months + 1, 1) - startOfDay(year, month + months, 1)) / DAY;
  return moment.with({ month: month + months, day: Math.min(day, lastDay) });
}

/**
 * Whole days and longer units follow the calendar of the moment's zone: the time of day survives a change of clocks,
 * and a day that the new month lacks becomes its last.
 */
export function shift(moment: Moment, amount: number, unit: Unit): Moment {
  if (amount === 0) return moment;
  if (unit === "year" || unit === "month") {
    const months = unit === "year" ? amount * 12 : amount;
    if (Number.isInteger(months)) return addMonths(moment, months);
    throw new BadValue("is not a whole number of months", { parameter: "amount" });
  }
  const milliseconds = amount * MILLISECONDS[unit];
  const byCalendar = (unit === "week" || unit === "day") && milliseconds % DAY === 0;
  return byCalendar ? moment.with({ day: moment.fields().day + milliseconds / DAY }) : moment.plus(milliseconds);
}
