import { z } from "zod";
import { DAY, durationSchema, HOUR, MINUTE, SECOND } from "../../../core/duration.js";

// The kinds of value that campaign files share.

export const LONGEST_WAIT_MS = 3650 * DAY;

export const name = z.string().trim().min(1).max(255);
export const text = z.union([z.string(), z.number().transform(String)]);
export const condition = z
  .string({ error: 'must be a Liquid condition, such as customer.plan == "pro"' })
  .trim()
  .min(1);
export const values = z.record(z.string(), z.json());
export const duration = durationSchema.refine((ms) => ms <= LONGEST_WAIT_MS, "must be ten years at most");

export function hasOneOf(keys: readonly string[]): (value: Record<string, unknown>) => boolean {
  return (value) => keys.filter((key) => value[key] !== undefined).length === 1;
}

const UNITS = [
  ["day", DAY],
  ["hour", HOUR],
  ["minute", MINUTE],
] as const;

export function inWords(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => milliseconds % length === 0) ?? ["second", SECOND];
  return `${milliseconds / size} ${unit}${milliseconds === size ? "" : "s"}`;
}
