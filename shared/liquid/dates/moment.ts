import { BadValue } from "../problems.js";
import { Scalar } from "../values/kinds.js";
import { strftime } from "./strftime.js";
import { DAY, instantOf, MINUTE, offsetAt } from "./zone.js";

/** A time on a wall clock. Months and days count from 1. */
export interface WallClock {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  millisecond: number;
}

export interface Fields extends WallClock {
  /** Sunday is 0. */
  weekday: number;
  /** The first of January is 1. */
  yearDay: number;
}

/** A little inside what Date can hold, to leave room for offsets. */
const MAX_EPOCH_MS = 8.6e15;
const DAYS_IN_A_YEAR = 365.2425;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const LEAP_DAYS_BEFORE_1970 = 477;
/** The first day of 1970. */
const THURSDAY = 4;

/** Days since 1970 at the start of a month, counted from 0. Date can tell too, in several times as long. */
function daysBefore(year: number, month: number): number {
  const last = month < 2 ? year - 1 : year;
  const leapDays = Math.floor(last / 4) - Math.floor(last / 100) + Math.floor(last / 400) - LEAP_DAYS_BEFORE_1970;
  return (year - 1970) * 365 + leapDays + (DAYS_BEFORE_MONTH[month] ?? NaN);
}

function checkRange(epochMs: number): number {
  if (Math.abs(epochMs) <= MAX_EPOCH_MS) return epochMs;
  throw new BadValue("is outside the range of dates");
}

/** Milliseconds since 1970 at the start of a day in UTC. Months and days past their end roll over. */
export function startOfDay(year: number, month: number, day: number): number {
  const years = Math.floor((month - 1) / 12);
  return (daysBefore(year + years, month - 1 - years * 12) + day - 1) * DAY;
}

/** An instant, and the zone in which it is shown. */
export class Moment extends Scalar {
  readonly #epochMs: number;
  readonly #zone: string;
  readonly #dateOnly: boolean;
  #fields: Fields | undefined;

  constructor(epochMs: number, zone: string, dateOnly = false) {
    super();
    this.#epochMs = checkRange(epochMs);
    this.#zone = zone;
    this.#dateOnly = dateOnly;
  }

  /** Fields past their range roll over, so that day 32 is in the next month. */
  static fromFields(clock: Partial<WallClock>, zone: string, dateOnly = false): Moment {
    const { year = 1970, month = 1, day = 1, hour = 0, minute = 0, second = 0, millisecond = 0 } = clock;
    const wallClockMs = startOfDay(year, month, day) + (hour * 60 + minute) * MINUTE + second * 1000 + millisecond;
    return new Moment(instantOf(zone, checkRange(wallClockMs)), zone, dateOnly);
  }

  get epochMs(): number {
    return this.#epochMs;
  }

  get zone(): string {
    return this.#zone;
  }

  /** It was given without a time, and so is the same day in every zone. */
  get dateOnly(): boolean {
    return this.#dateOnly;
  }

  /** Minutes east of UTC. */
  get offset(): number {
    return offsetAt(this.#zone, this.#epochMs);
  }

  fields(): Fields {
    if (this.#fields) return this.#fields;
    const wallClockMs = Math.floor(this.#epochMs) + this.offset * MINUTE;
    const days = Math.floor(wallClockMs / DAY);
    const time = (wallClockMs - days * DAY) | 0;
    let year = 1970 + Math.floor(days / DAYS_IN_A_YEAR);
    while (daysBefore(year, 0) > days) year--;
    while (daysBefore(year + 1, 0) <= days) year++;
    const yearDay = days - daysBefore(year, 0) + 1;
    let month = Math.ceil(yearDay / 31);
    if (month < 12 && daysBefore(year, month) <= days) month++;
    this.#fields = {
      year,
      month,
      day: days - daysBefore(year, month - 1) + 1,
      hour: Math.floor(time / (60 * MINUTE)),
      minute: Math.floor(time / MINUTE) % 60,
      second: Math.floor(time / 1000) % 60,
      millisecond: time % 1000,
      weekday: (((days + THURSDAY) % 7) + 7) % 7,
      yearDay,
    };
    return this.#fields;
  }

  inZone(zone: string): Moment {
    if (zone === this.#zone) return this;
    return this.#dateOnly ? Moment.fromFields(this.fields(), zone, true) : new Moment(this.#epochMs, zone);
  }

  with(changes: Partial<WallClock>): Moment {
    const setsTime = ["hour", "minute", "second", "millisecond"].some((field) => field in changes);
    return Moment.fromFields({ ...this.fields(), ...changes }, this.#zone, this.#dateOnly && !setsTime);
  }

  plus(milliseconds: number): Moment {
    return new Moment(this.#epochMs + milliseconds, this.#zone);
  }

  toString(): string {
    return strftime(this, this.#dateOnly ? "%F" : "%F %T %z");
  }

  toJSON(): string {
    return this.#dateOnly ? this.toString() : new Date(this.#epochMs).toISOString();
  }
}
