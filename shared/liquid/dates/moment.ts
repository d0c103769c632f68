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
/** The calendar repeats every 400 years. */
const CYCLE_MS = 146_097 * DAY;

function checkRange(epochMs: number): number {
  if (Math.abs(epochMs) <= MAX_EPOCH_MS) return epochMs;
  throw new BadValue("is outside the range of dates");
}

/** Milliseconds since 1970 at the start of a day in UTC. Months and days past their end roll over. */
export function startOfDay(year: number, month: number, day: number): number {
  // Date.UTC takes the years 0 to 99 for 1900 to 1999.
  return year >= 0 && year < 100 ? Date.UTC(year + 400, month - 1, day) - CYCLE_MS : Date.UTC(year, month - 1, day);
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
    const clock = new Date(Math.floor(this.#epochMs) + this.offset * MINUTE);
    const year = clock.getUTCFullYear();
    this.#fields = {
      year,
      month: clock.getUTCMonth() + 1,
      day: clock.getUTCDate(),
      hour: clock.getUTCHours(),
      minute: clock.getUTCMinutes(),
      second: clock.getUTCSeconds(),
      millisecond: clock.getUTCMilliseconds(),
      weekday: clock.getUTCDay(),
      yearDay: Math.floor((clock.getTime() - startOfDay(year, 1, 1)) / DAY) + 1,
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
