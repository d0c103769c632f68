import { createRequire } from "node:module";
import type { CronExpression } from "cron-parser";
import { DAY, MINUTE } from "../../../core/duration.js";
import { messageOf } from "../../../core/errors.js";
import type { Attributes } from "../../../core/vocabulary.js";
import { instantOf, offsetAt } from "../../../liquid/dates/zone.js";

// When a schedule runs, as functions of a clock.

export interface Schedule {
  cron: string;
  zone: string;
}

const LEAST_GRACE_MS = 5 * MINUTE;
const SHORTHAND = /^@(?:hourly|daily|weekly|monthly|yearly|annually)$/;

/** The expression's times on a clock that never changes. Its library is loaded only by a project that has a schedule. */
function wallClockTimes(cron: string, afterMs: number): CronExpression {
  const { CronExpressionParser } = createRequire(import.meta.url)("cron-parser") as typeof import("cron-parser");
  // Without a seed, an H field would be another time at each reading.
  return CronExpressionParser.parse(cron, { currentDate: new Date(afterMs), tz: "UTC", hashSeed: cron });
}

/** Why an expression cannot be used, if that is so. */
export function cronFault(cron: string): string | undefined {
  if (!SHORTHAND.test(cron) && cron.split(/\s+/).length !== 5) return "It needs five fields";
  try {
    wallClockTimes(cron, Date.now()).next();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** A time that clocks show twice runs the first time, and one that they skip runs as much later as they jumped. */
function* runsAfter({ cron, zone }: Schedule, afterMs: number): Generator<number, never> {
  const offset = Math.min(offsetAt(zone, afterMs), offsetAt(zone, afterMs - DAY));
  const times = wallClockTimes(cron, afterMs + offset * MINUTE);
  for (let last = afterMs; ;) {
    const run = instantOf(zone, times.next().getTime());
    if (run > last) yield (last = run);
  }
}

export function nextRun(schedule: Schedule, afterMs: number): number {
  return runsAfter(schedule, afterMs).next().value;
}

/**
 * The one run to make now, of those since the last. A late one is timely until halfway to the next, so that two do not
 * come together, and for a day at most.
 */
export function dueRun(schedule: Schedule, lastMs: number, now: number): number | undefined {
  const runs = runsAfter(schedule, Math.max(lastMs, now - DAY));
  let latest: number | undefined;
  let next = runs.next().value;
  for (; next <= now; next = runs.next().value) latest = next;
  if (latest === undefined) return undefined;
  return now - latest <= Math.max(LEAST_GRACE_MS, (next - latest) / 2) ? latest : undefined;
}

/** What a run's journeys read as `trigger`. */
export function runData(runMs: number): Attributes {
  return { scheduled_at: new Date(runMs).toISOString() };
}
