import type { Context } from "../definitions.js";
import { BadValue } from "../problems.js";
import { Markup } from "../values/markup.js";
import { isFloat, isNumeric, toFloat } from "../values/numbers.js";
import { Moment, startOfDay } from "./moment.js";
import { fullYear, readSpelling, type Spelled } from "./spellings.js";
import { offsetText } from "./zone.js";

const MAX_LENGTH = 128;
const STEPS_TO_READ_WORDS = 40;
/** As seconds this would be past the year 5000, and as milliseconds it is 1973. */
const SMALLEST_MILLISECONDS = 1e11;
/** From here up to that, a number is either seconds past the year 2286 or milliseconds within three years of 1970. */
const SMALLEST_AMBIGUOUS = 1e10;
const TIMESTAMP = /^(?:\d+|-\d{6,})(?:\.\d+)?$/;
const YEAR_10000 = Date.UTC(10_000, 0);
const ISO = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d(?:\.\d+)?Z?)?$/;
const COMPACT_DAY = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])(?:\d{6})?$/;
/** A spreadsheet's count of days, or a bare year. As seconds, either would print as the first days of 1970. */
const DAY_COUNT_OR_YEAR = /^(?:\d{5}(?:\.\d+)?|(?:19|20)\d\d)$/;

function fromTimestamp(timestamp: number, context: Context): Moment {
  if (context.strict && Math.abs(timestamp) >= YEAR_10000) {
    throw new BadValue("is not a date", { hint: "Send a timestamp in seconds or milliseconds." });
  }
  const inMilliseconds = context.strict && Math.abs(timestamp) >= SMALLEST_MILLISECONDS;
  if (context.strict && !inMilliseconds && Math.abs(timestamp) >= SMALLEST_AMBIGUOUS) {
    throw new BadValue("could be a timestamp in seconds or in milliseconds", {
      hint: "Send a date such as 1972-01-01. If it is milliseconds, add | divided_by: 1000 first.",
    });
  }
  return new Moment(inMilliseconds ? timestamp : timestamp * 1000, context.timezone);
}

function digitsAt(text: string, start: number): number {
  return (text.charCodeAt(start) - 48) * 10 + text.charCodeAt(start + 1) - 48;
}

/** The commonest spelling, read without trying the others. */
function readIso(text: string): Spelled | undefined {
  if (!ISO.test(text)) return undefined;
  const hasTime = text.length > 10;
  return {
    year: digitsAt(text, 0) * 100 + digitsAt(text, 2),
    month: digitsAt(text, 5),
    day: digitsAt(text, 8),
    hour: hasTime ? digitsAt(text, 11) : undefined,
    minute: hasTime ? digitsAt(text, 14) : 0,
    second: hasTime ? digitsAt(text, 17) : 0,
    millisecond: text[19] === "." ? Number(`${text.slice(19).replace("Z", "")}e3`) : 0,
    offset: text.endsWith("Z") ? 0 : undefined,
    rest: "",
  };
}

function orderNumbers({ parts, separator }: NonNullable<Spelled["numbers"]>, context: Context): Partial<Spelled> {
  const first = Number(parts[0]);
  const second = Number(parts[1]);
  const year = fullYear(parts[2]);
  const dayFirst = { day: first, month: second, year };
  const monthFirst = { month: first, day: second, year };
  if (context.dateOrder) return context.dateOrder === "dmy" ? dayFirst : monthFirst;
  if (!context.strict) {
    // Ruby takes three short numbers for year, month and day.
    return parts[2].length > 2 ? dayFirst : { year: fullYear(parts[0]), month: second, day: Number(parts[2]) };
  }
  // Nobody puts the month first between dots.
  if (first > 12 || first === second || separator === ".") return dayFirst;
  if (second > 12) return monthFirst;
  throw new BadValue("could have the day or the month first", {
    hint: "Write it as year-month-day, or set the date order to dmy or mdy.",
  });
}

/** Ruby lets 30 February roll into March, ignores stray words and assumes this year. A strict render does not. */
function isPossible(spelled: Spelled, strict: boolean): boolean {
  const { year, month, day = 1, hour, minute = 0, second = 0, offset = 0 } = spelled;
  if (month === undefined && hour === undefined) return false;
  if (month !== undefined && (month < 1 || month > 12)) return false;
  if (day < 1 || day > 31 || minute > 59 || second > 60 || Math.abs(offset) >= 24 * 60) return false;
  if (hour !== undefined && (hour > 24 || (hour === 24 && minute + second > 0))) return false;
  if (!strict) return true;
  if (spelled.rest !== "") return false;
  if (month === undefined || day <= 28) return month === undefined || year !== undefined || spelled.day !== undefined;
  return startOfDay(year ?? 2000, month, day) < startOfDay(year ?? 2000, month + 1, 1);
}

function fromText(text: string, context: Context): Moment | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  let spelled = readIso(text);
  if (!spelled) {
    if (/^(?:now|today)$/i.test(text)) return context.now();
    if (context.strict && DAY_COUNT_OR_YEAR.test(text)) {
      throw new BadValue("looks like a year or a spreadsheet's day number, and not a date", {
        hint: "Format the column as dates and save the file again. If it is a number of seconds, add | plus: 0 first.",
      });
    }
    const isTimestamp = context.strict ? TIMESTAMP.test(text) && !COMPACT_DAY.test(text) : /^\d+$/.test(text);
    if (isTimestamp) return fromTimestamp(Number(text), context);
    context.spend(STEPS_TO_READ_WORDS + text.length);
    spelled = readSpelling(text);
  }
  if (spelled.numbers) Object.assign(spelled, orderNumbers(spelled.numbers, context));
  if (!isPossible(spelled, context.strict)) return undefined;

  if (spelled.year === undefined) {
    const today = context.now().fields();
    spelled.year = today.year;
    if (spelled.month === undefined) Object.assign(spelled, { month: today.month, day: today.day });
  }
  if (spelled.offset === undefined) return Moment.fromFields(spelled, context.timezone, spelled.hour === undefined);
  const moment = Moment.fromFields(spelled, spelled.offset === 0 ? "UTC" : offsetText(spelled.offset));
  // Shopify shows a time in the offset that it was written with.
  return context.strict ? moment.inZone(context.timezone) : moment;
}

/**
 * The date that a value stands for, or undefined if it is none.
 * @throws BadValue in a strict render, when the day and the month cannot be told apart.
 */
export function toMoment(value: unknown, context: Context): Moment | undefined {
  if (typeof value === "string") return fromText(context.strict ? value.trim() : value, context);
  if (value instanceof Moment) return value;
  if (value instanceof Markup) return toMoment(value.text, context);
  if (value instanceof Date) {
    return Number.isNaN(value.getTime()) ? undefined : new Moment(value.getTime(), context.timezone);
  }
  if (isNumeric(value) && (context.strict || !isFloat(value))) return fromTimestamp(toFloat(value), context);
  return undefined;
}

export function notADate(): BadValue {
  return new BadValue("is not a date", {
    hint: "Use a date such as 2026-03-04 or 2026-03-04T09:30:00Z, or a timestamp.",
  });
}
