import type { DateOrder } from "./types.js";

const DATE = /^(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?:,? +(\d\d?):(\d\d)(:\d\d)?\s?([ap]m)?)?$/i;

/** With dashes, or with points and single digits, it is as likely a bank's sort code or a version. */
const SHORT_YEAR = /^(?:\d\d?\/ ?\d\d?\/ ?|\d\d\.\d\d\.)\d\d(?!\d)/;
/** How far ahead a year of two digits may lie. A later one is of the last century. */
const YEARS_AHEAD = 20;

/** What a cell such as 25/03/2027 says of its column's order. Undefined if it is no such date. */
export function dateEvidence(text: string): DateOrder | "either" | undefined {
  if (!DATE.test(text)) return undefined;
  const [dayFirst, monthFirst] = [toIsoDate(text, "day-first"), toIsoDate(text, "month-first")];
  if (dayFirst && monthFirst) return "either";
  if (dayFirst) return "day-first";
  return monthFirst ? "month-first" : undefined;
}

/** The date as 2027-03-25, with its time if it has one. Undefined if there is no such day in that order. */
export function toIsoDate(text: string, order: DateOrder, isPast = false): string | undefined {
  const [, first = "", , second = "", written, hour, minute, seconds = ":00", half] = DATE.exec(text) ?? [];
  const [day, month] = order === "day-first" ? [first, second] : [second, first];
  const year = written?.length === 2 ? fullYear(text, Number(written), isPast) : written;
  if (year === undefined || !isDay(Number(year), Number(month), Number(day))) return undefined;
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  if (hour === undefined) return date;

  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : Number(hour);
  return `${date} ${String(hours).padStart(2, "0")}:${minute}${seconds}`;
}

function fullYear(text: string, short: number, isPast: boolean): string | undefined {
  if (!SHORT_YEAR.test(text)) return undefined;
  const latest = new Date().getUTCFullYear() + (isPast ? 0 : YEARS_AHEAD);
  return String(latest - ((latest - short) % 100));
}

function isDay(year: number, month: number, day: number): boolean {
  if (month < 1 || month > 12 || day < 1) return false;
  return Date.UTC(year, month - 1, day) < Date.UTC(year, month, 1);
}
