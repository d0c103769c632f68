import type { WallClock } from "./moment.js";
import { ENGLISH } from "./names.js";

/** What a text says about a date, before anything is assumed about the rest. */
export interface Spelled extends Partial<WallClock> {
  /** Minutes east of UTC. */
  offset?: number;
  /** Three numbers whose order the spelling leaves open, as in 03/04/2026. */
  numbers?: { parts: [string, string, string]; separator: string };
  /** Whatever was not understood. */
  rest: string;
}

const ZONE_HOURS: Readonly<Record<string, number>> = {
  ...{ z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, bst: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3, sast: 2 },
  ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, akst: -9, akdt: -8, hst: -10 },
  ...{ ist: 5.5, sgt: 8, hkt: 8, jst: 9, kst: 9, aest: 10, aedt: 11, nzst: 12, nzdt: 13, ast: -4, adt: -3 },
};

const MONTHS = ENGLISH.shortMonths.map((name) => name.toLowerCase());
const MONTH = `\\b(${[...ENGLISH.months, ...MONTHS, "sept"].join("|")})(?![a-z])\\.?`;
const DAY = "(?<!\\d)(\\d\\d?)(?:st|nd|rd|th)?(?!\\d)";
const YEAR = "'?(\\d{4}|\\d\\d)(?!\\d)";
const ZONE = `(?:\\s*(?:(?:gmt|utc)?([-+])(\\d\\d?)(?::?(\\d\\d))?|(${Object.keys(ZONE_HOURS).join("|")}))\\b)?`;
const MERIDIAN = "\\s*([ap])\\.?m\\b\\.?";

const pattern = (source: string): RegExp => new RegExp(source, "i");

const WEEKDAY = pattern(`\\b(?:${[...ENGLISH.days, ...ENGLISH.shortDays, "tues", "thurs?"].join("|")})\\b`);
const TIMES = [
  pattern(`(?:(?<=\\d)t)?(?<!\\d)(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d+))?)?(?:${MERIDIAN})?${ZONE}`),
  pattern(`(?<!\\d)(\\d\\d?)(?:\\.(\\d\\d))?()()${MERIDIAN}${ZONE}`),
  pattern(`(?<=^\\d{8})[t ]?(\\d\\d)(\\d\\d)(\\d\\d)?(?:[.,](\\d+))?()${ZONE}`),
];

/** Each way of writing a day, with the fields that its groups hold. */
const DAYS: readonly (readonly [RegExp, readonly ("year" | "month" | "day")[]])[] = [
  [/(?<!\d)(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)/, ["year", "month", "day"]],
  [pattern(`(?<!\\d)(\\d{4})[-/\\s]+${MONTH}[-/\\s]+${DAY}`), ["year", "month", "day"]],
  [pattern(`${DAY}(?:\\s+of)?[-/.\\s]*${MONTH.slice(2)}(?:[-/,\\s]*${YEAR})?`), ["day", "month", "year"]],
  [pattern(`${MONTH}[-/\\s]*${DAY}(?:[-/,\\s]+${YEAR})?`), ["month", "day", "year"]],
  [pattern(`${MONTH}(?:[-/,\\s]*(\\d{4})(?!\\d))?`), ["month", "year"]],
  [/^\s*(\d{4})(\d\d)(\d\d)(?!\d)/, ["year", "month", "day"]],
  [/^\s*(\d{4})[-/](\d\d?)\s*$/, ["year", "month"]],
];
const NUMBERS = /(?<![-/.\d])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)/;

/** Ruby's rule for a year of two digits. */
export function fullYear(digits: string): number {
  const year = Number(digits);
  if (digits.length > 2) return year;
  return year + (year >= 69 ? 1900 : 2000);
}

function take(spelled: Spelled, expression: RegExp): (string | undefined)[] | undefined {
  const match = expression.exec(spelled.rest);
  if (match)
    spelled.rest = `${spelled.rest.slice(0, match.index)} ${spelled.rest.slice(match.index + match[0].length)}`;
  return match?.slice(1);
}

function takeTime(spelled: Spelled): void {
  const groups = TIMES.reduce<ReturnType<typeof take>>((found, time) => found ?? take(spelled, time), undefined);
  if (!groups) return;
  const [hour, minute, second, fraction, meridian, sign, zoneHours, zoneMinutes, zoneName] = groups;
  spelled.hour = Number(hour);
  if (meridian && spelled.hour <= 12) spelled.hour = (spelled.hour % 12) + (meridian.toLowerCase() === "p" ? 12 : 0);
  spelled.minute = Number(minute ?? 0);
  spelled.second = Number(second ?? 0);
  spelled.millisecond = Number(`0.${fraction ?? ""}e3`);
  if (sign) spelled.offset = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes ?? 0));
  else if (zoneName) spelled.offset = (ZONE_HOURS[zoneName.toLowerCase()] ?? 0) * 60;
}

function takeDay(spelled: Spelled): void {
  const [first, separator, second, third] = take(spelled, NUMBERS) ?? [];
  if (first && separator && second && third) {
    spelled.numbers = { parts: [first, second, third], separator };
    return;
  }
  for (const [expression, fields] of DAYS) {
    const groups = take(spelled, expression);
    if (!groups) continue;
    fields.forEach((field, index) => {
      const text = groups[index];
      if (text === undefined) return;
      const named = MONTHS.indexOf(text.slice(0, 3).toLowerCase()) + 1;
      spelled[field] = field === "year" ? fullYear(text) : named || Number(text);
    });
    return;
  }
}

/** Picks the time and then the day out of a text, as Ruby's Date._parse does. */
export function readSpelling(text: string): Spelled {
  // JavaScript's own spelling ends with the zone's name in brackets.
  // Go's has it after the offset, and may end with a reading of the monotonic clock.
  const rest = text
    .replace(/\([a-z ]+\)$/i, "")
    .replace(/(?<=:\d\d(?:\.\d+)? [-+]\d{4}) (?:[A-Z]{3,5}|[-+]\d{2,4})(?: m=\S+)?$/, "");
  const spelled: Spelled = { rest };
  take(spelled, WEEKDAY);
  takeTime(spelled);
  takeDay(spelled);
  spelled.rest = spelled.rest.replace(/\b(?:at|on|the)\b|[\s,@-]/gi, "");
  return spelled;
}
