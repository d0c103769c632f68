import { isoDay, readTime, type WrittenTime } from "../../../audience/filter-dates.js";
import { DAY, HOUR, MINUTE } from "../../../core/duration.js";
import { isAttributes } from "../../../core/json-file.js";
import type { Attributes } from "../../../core/vocabulary.js";
import { startOfDay } from "../../../liquid/dates/moment.js";
import { instantOf, offsetAt } from "../../../liquid/dates/zone.js";

// When a date in a profile starts a journey, as functions of a clock.

export interface DateRule {
  attribute: string;
  /** Calendar days after the date, or below zero before it. */
  days: number;
  /** Milliseconds, likewise. */
  shiftMs: number;
  /** Milliseconds after midnight. */
  timeOfDay?: number;
  yearly: boolean;
}

export interface Occasion {
  atMs: number;
  /** From then on it is too late. */
  untilMs: number;
  /** Occasions that share a key are one, though the date's spelling or the person's zone has changed between them. */
  keys: string[];
  /** What its journey reads as `trigger`. */
  data: Attributes;
}

const DEFAULT_TIME_OF_DAY = 9 * HOUR;
const LEAST_GRACE_MS = 6 * HOUR;

const midnightOf = (wallClockMs: number): number => Math.floor(wallClockMs / DAY) * DAY;
const wallClockAt = (zone: string, ms: number): number => ms + offsetAt(zone, ms) * MINUTE;

/** A person's occasions from a time on, in order. A yearly date has no last one. */
export function occasionsOf(rule: DateRule, customer: Attributes, zone: string, fromMs: number): Generator<Occasion> {
  const path = rule.attribute.split(".");
  const value = path.reduce<unknown>((inner, key) => (isAttributes(inner) ? inner[key] : undefined), customer);
  return occasionsOfTime(rule, readTime(value), zone, fromMs);
}

/** The occasion that starts a journey now, if one does, and when the next will. None before `since` counts. */
export function planDate(
  rule: DateRule,
  person: { time: WrittenTime | undefined; zone: string; fired: readonly string[] },
  { since, now }: { since: number; now: number },
): { due?: Occasion; nextMs: number | null } {
  let due: Occasion | undefined;
  for (const occasion of occasionsOfTime(rule, person.time, person.zone, Math.max(since, now - 2 * DAY))) {
    if (occasion.keys.some((key) => person.fired.includes(key))) continue;
    if (occasion.atMs > now) return { due, nextMs: Math.ceil(occasion.atMs) };
    if (now < occasion.untilMs) due = occasion;
  }
  return { due, nextMs: null };
}

function* occasionsOfTime(
  rule: DateRule,
  time: WrittenTime | undefined,
  zone: string,
  fromMs: number,
): Generator<Occasion> {
  if (!time) return;
  // Programs store a birthday as midnight in UTC, which west of there would be the day before.
  const isInstant = time.kind === "instant" && !(rule.yearly && time.ms % DAY === 0);
  const wallClock = isInstant ? wallClockAt(zone, time.ms) : time.ms;
  const keepsTime = rule.timeOfDay === undefined && !rule.yearly && time.kind !== "day";
  const timeOfDay = keepsTime ? wallClock - midnightOf(wallClock) : (rule.timeOfDay ?? DEFAULT_TIME_OF_DAY);
  const instantOn = (day: number): number =>
    keepsTime && isInstant && day === midnightOf(wallClock) ? time.ms : instantOf(zone, day + timeOfDay);
  const isReminder = rule.days < 0 || rule.shiftMs < 0;

  const days = rule.yearly
    ? anniversaries(wallClock, fromMs - rule.days * DAY - rule.shiftMs, isReminder ? 0 : 1)
    : [{ day: midnightOf(wallClock), years: 0 }];
  for (const { day, years } of days) {
    const atMs = instantOn(day + rule.days * DAY) + rule.shiftMs;
    if (atMs < fromMs) continue;
    const endOfDay = instantOf(zone, midnightOf(wallClockAt(zone, atMs)) + DAY);
    const date = isoDay(day);
    yield {
      atMs,
      untilMs: Math.min(Math.max(endOfDay, atMs + LEAST_GRACE_MS), keepsTime && isReminder ? instantOn(day) : Infinity),
      keys: [`${time.ms}+${years}`, keepsTime ? `${instantOn(day)}+0` : date],
      data: rule.yearly ? { date, years } : { date },
    };
  }
}

/** Begins a year before `nearMs`. 29 February falls on the 28th in years that lack it. */
function* anniversaries(
  wallClock: number,
  nearMs: number,
  leastYears: number,
): Generator<{ day: number; years: number }> {
  const date = new Date(wallClock);
  const [first, month] = [date.getUTCFullYear(), date.getUTCMonth() + 1];
  for (let year = Math.max(first + leastYears, new Date(nearMs).getUTCFullYear() - 1); ; year++) {
    const day = Math.min(startOfDay(year, month, date.getUTCDate()), startOfDay(year, month + 1, 0));
    yield { day, years: year - first };
  }
}
