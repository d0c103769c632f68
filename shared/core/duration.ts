import { z } from "zod";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS: [RegExp, number][] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];

/** Milliseconds in text such as "90s", "2 hours" or "3d". */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit = ""] = /^\s*(\d{1,9}(?:\.\d{1,9})?)\s*([a-z]+)\s*$/.exec(text.toLowerCase()) ?? [];
  const size = UNITS.find(([spelling]) => spelling.test(unit))?.[1];
  return size === undefined ? undefined : Math.round(Number(amount) * size);
}

const DURATION_HELP = 'Write a duration with its unit, such as "90s", "2 hours" or "3d"';

/** Reads a written duration as milliseconds. */
export const durationSchema = z.string({ error: DURATION_HELP }).transform((text, context) => {
  const milliseconds = parseDuration(text);
  if (milliseconds === undefined) context.addIssue({ code: "custom", message: DURATION_HELP });
  return milliseconds ?? z.NEVER;
});
