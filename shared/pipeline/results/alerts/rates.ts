import { DAY, HOUR, MINUTE } from "../../../core/duration.js";
import { LEAST_SAMPLE, type OutcomeCount } from "../../../store/upkeep/outcomes.js";

// When a count is high enough to alert on, and when it is over. Nothing here reads the database.

export type Count = Pick<OutcomeCount, "amount" | "firstAt" | "lastAt">;

export interface Series {
  /** The failures, bounces or complaints. */
  hits: readonly Count[];
  /** All that could have been one. */
  attempts: readonly Count[];
}

export interface Threshold {
  /** How far back it looks. Any one of these is enough. */
  windowsMs: readonly number[];
  least: number;
  leastAttempts: number;
  share: number;
}

export interface Rate {
  hits: number;
  attempts: number;
  beganAt: Date;
}

const WINDOWS_MS = [5 * MINUTE, HOUR, DAY] as const;

/** Bounces and complaints come long after their messages, so a short window would set them against too few. */
export const THRESHOLDS = {
  failures: [
    { windowsMs: WINDOWS_MS, least: 3, leastAttempts: 0, share: 0.02 },
    // For a message that is seldom sent.
    { windowsMs: [DAY], least: 1, leastAttempts: 0, share: 0.5 },
  ],
  bounces: [{ windowsMs: [HOUR, DAY], least: 5, leastAttempts: LEAST_SAMPLE, share: 0.05 }],
  complaints: [{ windowsMs: [DAY], least: 2, leastAttempts: LEAST_SAMPLE, share: 0.001 }],
} as const satisfies Record<string, readonly [Threshold, ...Threshold[]]>;

export const sumOf = (counts: readonly Count[]): number => counts.reduce((sum, { amount }) => sum + amount, 0);

function filtered({ hits, attempts }: Series, keeps: (count: Count) => boolean): Series {
  return { hits: hits.filter(keeps), attempts: attempts.filter(keeps) };
}

/** Only what came wholly after a time, so that what one alert told of does not open the next. */
export function after(series: Series, time: Date | null | undefined): Series {
  return time ? filtered(series, ({ firstAt }) => firstAt > time) : series;
}

export function rateSince(series: Series, sinceMs: number): Rate {
  const { hits, attempts } = filtered(series, ({ lastAt }) => lastAt.getTime() >= sinceMs);
  const beganMs = hits.reduce((first, { firstAt }) => Math.min(first, firstAt.getTime()), Infinity);
  return { hits: sumOf(hits), attempts: sumOf(attempts), beganAt: new Date(hits.length > 0 ? beganMs : sinceMs) };
}

/** The rate in the shortest window that reaches a threshold. */
export function riseIn(series: Series, thresholds: readonly Threshold[], now: Date): Rate | undefined {
  for (const { windowsMs, least, leastAttempts, share } of thresholds) {
    const rise = windowsMs
      .map((windowMs) => rateSince(series, now.getTime() - windowMs))
      .find(({ hits, attempts }) => hits >= least && attempts >= leastAttempts && hits >= share * attempts);
    if (rise) return rise;
  }
  return undefined;
}

/**
 * Whether an open alert is over: a day has had no hit, or enough has been tried since it opened to show that the
 * share is under half of its threshold. The gap between the two shares keeps an alert from opening and closing by turns.
 */
export function hasEased(series: Series, { share }: Threshold, openedAt: Date, now: Date): boolean {
  if (rateSince(series, now.getTime() - DAY).hits === 0) return true;
  if (now.getTime() - openedAt.getTime() < WINDOWS_MS[0]) return false;
  const since = after(series, openedAt);
  const rates = WINDOWS_MS.map((windowMs) => rateSince(since, now.getTime() - windowMs));
  // By the rule of three, this many attempts with no hit put the share below the threshold, with 95% confidence.
  const telling = rates.find(({ attempts }) => attempts * share >= 3);
  return telling !== undefined && telling.hits < (share / 2) * telling.attempts;
}
