import { z } from "zod";
import { type Filter, parseFilter } from "../../../audience/filter.js";
import type { Project } from "../../../config/project.js";
import { timeOfDay, timezone } from "../../../config/values.js";
import { DAY, HOUR, MINUTE, parseDuration } from "../../../core/duration.js";
import { DearlyError } from "../../../core/errors.js";
import type { KeyPath } from "../../../core/schema-issues.js";
import { personalZone } from "../../../liquid/dates/zone.js";
import { inWords, LONGEST_WAIT_MS, name } from "../steps/values.js";
import { cronFault, type Schedule } from "./cron.js";
import type { DateRule } from "./dates.js";

// The triggers that no call sets off, so that workers watch for them: how each is written, compiled and described.

export type SegmentTrigger = { type: "segment"; segment: string; on: "entered" | "left" };
export type DateTrigger = { type: "date" } & DateRule;
export type ScheduleTrigger = { type: "schedule"; audience: Filter } & Schedule;
export type WatchedTrigger = SegmentTrigger | DateTrigger | ScheduleTrigger;

const SHIFT_HELP = 'must be a duration of up to ten years, such as "7 days"';

const shift = z
  .string({ error: SHIFT_HELP })
  .refine((text) => (parseDuration(text) ?? Infinity) <= LONGEST_WAIT_MS, SHIFT_HELP);

export const watchedTriggerKeys = {
  segment: name.optional().describe("A saved segment, which a person has entered or left"),
  date: name.optional().describe("An attribute that holds a date"),
  minus: shift.optional().describe("How long before that date"),
  plus: shift.optional().describe("How long after that date"),
  at: timeOfDay.optional().describe("The time of day, in the person's zone"),
  yearly: z.boolean().optional().describe("Whether the date comes round each year, as a birthday does"),
  schedule: name.optional().describe('A cron expression, such as "0 9 * * MON"'),
  timezone: timezone.optional().describe("The schedule's zone. By default the project's"),
};

type Written = z.output<z.ZodObject<typeof watchedTriggerKeys>> & { on?: string };
type Refuse = (path: KeyPath, message: string, hint?: string) => void;

const BELONGS_TO = { minus: "date", plus: "date", at: "date", yearly: "date", timezone: "schedule" } as const;

/** Undefined for a trigger of another kind. */
export function compileWatchedTrigger(
  project: Project,
  { trigger, audience }: { trigger: Written | string; audience?: string },
  refuse: Refuse,
): WatchedTrigger | undefined {
  if (typeof trigger === "string") return undefined;
  for (const key of Object.keys(BELONGS_TO) as (keyof typeof BELONGS_TO)[]) {
    if (trigger[key] === undefined || trigger[BELONGS_TO[key]] !== undefined) continue;
    refuse(["trigger", key], `trigger.${key} is only for a ${BELONGS_TO[key]}`, "Remove it.");
  }
  const { segment, date, schedule, on } = trigger;
  if (segment !== undefined) return { type: "segment", segment, on: on === "left" ? "left" : "entered" };
  if (date !== undefined) return dateTrigger(date, trigger, refuse);
  if (schedule === undefined) return undefined;

  const fault = cronFault(schedule);
  const example = 'The fields are minute, hour, day, month and weekday, as in "0 9 * * MON".';
  if (fault) refuse(["trigger", "schedule"], `trigger.schedule is not a cron expression: ${fault}`, example);
  const zone = trigger.timezone === undefined ? project.timezone : personalZone(trigger.timezone);
  if (!zone)
    refuse(["trigger", "timezone"], "trigger.timezone could mean several zones", "Write a name such as Europe/London.");
  return { type: "schedule", cron: schedule, zone: zone ?? "UTC", audience: audienceOf(audience, refuse) };
}

function audienceOf(written: string | undefined, refuse: Refuse): Filter {
  try {
    if (written !== undefined) return parseFilter(written);
    refuse(
      ["trigger"],
      "A schedule needs an audience",
      "Add a filter, such as audience: in segment readers, or audience: all.",
    );
  } catch (error) {
    if (!(error instanceof DearlyError)) throw error;
    refuse(["audience"], error.message);
  }
  return { not: { all: true } };
}

function dateTrigger(date: string, { minus, plus, at, yearly = false }: Written, refuse: Refuse): DateTrigger {
  if (/[{}]/.test(date))
    refuse(["trigger", "date"], "trigger.date is an attribute's name, without braces", "As in date: renews_at.");
  if (minus && plus) refuse(["trigger", "plus"], "A date takes minus or plus, not both", "Remove one.");
  const written = minus ?? plus ?? "0 days";
  const length = (minus ? -1 : 1) * (parseDuration(written) ?? 0);
  const isInDays = /\d\s*[dw]/i.test(written) && length % DAY === 0;
  if (at && !isInDays) {
    refuse(["trigger", minus ? "minus" : "plus"], "With at, it must be whole days or weeks", "Or remove at.");
  }
  const [hour = 0, minute = 0] = at?.split(":").map(Number) ?? [];
  return {
    type: "date",
    attribute: date.replace(/^customer\./, ""),
    days: isInDays ? length / DAY : 0,
    shiftMs: isInDays ? 0 : length,
    timeOfDay: at === undefined ? undefined : hour * HOUR + minute * MINUTE,
    yearly,
  };
}

export function isWatched(trigger: { type: string }): trigger is WatchedTrigger {
  return trigger.type === "segment" || trigger.type === "date" || trigger.type === "schedule";
}

/** The keys that its journeys have under `trigger`. */
export function triggerKeysOf(trigger: WatchedTrigger): string[] {
  if (trigger.type === "date") return trigger.yearly ? ["date", "years"] : ["date"];
  return trigger.type === "segment" ? ["segment"] : ["scheduled_at"];
}

export function summarizeWatched(trigger: WatchedTrigger): string {
  if (trigger.type === "schedule") return `The schedule ${trigger.cron} in ${trigger.zone}`;
  if (trigger.type === "segment")
    return `${trigger.on === "left" ? "Leaving" : "Entering"} the segment ${trigger.segment}`;
  const { attribute, days, shiftMs, timeOfDay: time, yearly } = trigger;
  const amount = days * DAY + shiftMs;
  const lead = amount === 0 ? "The date in" : `${inWords(Math.abs(amount))} ${amount < 0 ? "before" : "after"}`;
  const at = time === undefined ? "" : ` at ${new Date(time).toISOString().slice(11, 16)}`;
  return `${lead} ${attribute}${at}${yearly ? ", each year" : ""}`;
}
