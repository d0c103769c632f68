import { DAY, MINUTE, SECOND } from "../core/duration.js";
import { DearlyError } from "../core/errors.js";
import { instantOf } from "../liquid/dates/zone.js";
import { dateEvidence } from "./files/dates.js";

/** An instant, a time on whichever clock applies, or a whole day. The last two count as if that clock showed UTC. */
export interface WrittenTime {
  kind: "instant" | "local" | "day";
  ms: number;
}

/** From its start up to, but without, its end. */
export interface Span {
  from: number;
  until: number;
}

// The SQL function dearly_time reads stored values by the same rules, but lets a date whose time it cannot read stand for its day.
const UNIX = /^(?=.{1,25}$)-?\d+(\.\d+)?$/;
const ISO =
  /^(?!0000)(?=.{10,40}$)(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?)(?: ?(Z|UTC|[-+](?:0\d|1[0-4])(?::?[0-5]\d)?))?)?$/;
/** As seconds this would be the year 5138, so from here on a Unix time is in milliseconds. */
const MILLISECONDS_FROM = 1e11;
const LATEST_UNIX_TIME = 1e14;

const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?";
const OTHER_DATES = [
  /^\d{4}([-/])\d\d?\1\d\d?(?:$|[T ])/i,
  /^\d\d?([-/.])\d\d?\1\d{4}(?!\d)/,
  new RegExp(`^(?:\\d\\d?[a-z.]{0,2}[ -]${MONTH}|${MONTH}(?: \\d\\d?[a-z]{0,2})?),?[ -]\\d{4}(?!\\d)`, "i"),
  /^(?:now|today|yesterday|tomorrow|\d+ [a-z]+ ago)$/i,
];

/** Reads ISO text, or a Unix time in seconds or milliseconds. */
export function readTime(value: unknown): WrittenTime | undefined {
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  const text = String(value);
  if (UNIX.test(text)) {
    const unix = Number(text);
    if (Math.abs(unix) >= LATEST_UNIX_TIME) return undefined;
    return { kind: "instant", ms: Math.abs(unix) >= MILLISECONDS_FROM ? unix : unix * SECOND };
  }
  const [, day, time, zone] = ISO.exec(text) ?? [];
  const midnight = Date.parse(`${day}T00:00Z`);
  if (Number.isNaN(midnight) || isoDay(midnight) !== day) return undefined;
  if (time === undefined) return { kind: "day", ms: midnight };
  const ms = Date.parse(`${day}T${time}Z`);
  if (zone === undefined) return { kind: "local", ms };
  const [, sign, hours = 0, minutes = 0] = /^([-+])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  return { kind: "instant", ms: ms - (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE };
}

export function isoDay(wallClockMs: number): string {
  return new Date(wallClockMs).toISOString().slice(0, 10);
}

/** What a time covers in a zone: a whole day, or else one millisecond. */
export function spanOf({ kind, ms }: WrittenTime, zone: string): Span {
  const from = kind === "instant" ? ms : instantOf(zone, ms);
  return { from, until: kind === "day" ? instantOf(zone, ms + DAY) : from + 1 };
}

/** Compared as text, such a value would choose the wrong people without a word. */
export function refuseOtherDates(field: string, text: string): void {
  const evidence = dateEvidence(text);
  if (!evidence && !OTHER_DATES.some((pattern) => pattern.test(text))) return;
  const fault = evidence === "either" ? "which could be day-first or month-first" : "which it cannot read as a date";
  throw new DearlyError(
    "invalid_input",
    `The filter compares ${field} with "${text}", ${fault}. Write year-month-day, as in 2028-03-01 or ` +
      `2028-03-01T09:00Z, or use: ${field} within 7 days.`,
  );
}
