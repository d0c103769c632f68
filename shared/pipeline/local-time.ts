import type { Project } from "../config/project.js";
import type { Attributes, Channel } from "../core/vocabulary.js";
import { Moment } from "../liquid/dates/moment.js";
import { isTimeZone } from "../liquid/dates/zone.js";

export interface TimeOfDay {
  hour: number;
  minute: number;
}

/** The person's zone, or the project's when they have none or it is unknown. */
export function zoneOf(project: Project, customer: Attributes): { zone: string; unknown?: string } {
  const written = typeof customer.timezone === "string" ? customer.timezone.trim() : "";
  if (written === "") return { zone: project.timezone };
  return isTimeZone(written) ? { zone: written } : { zone: project.timezone, unknown: written };
}

/** The first instant, from the one given on, at which clocks in the zone show a time. */
export function nextTimeOfDay(time: TimeOfDay, zone: string, fromMs: number): number {
  const { year, month, day } = new Moment(fromMs, zone).fields();
  const today = Moment.fromFields({ year, month, day, ...time }, zone).epochMs;
  return today >= fromMs ? today : Moment.fromFields({ year, month, day: day + 1, ...time }, zone).epochMs;
}

/** When the person's quiet hours end, if they are in them now. */
export function quietUntil(
  project: Project,
  channel: Channel,
  customer: Attributes,
  nowMs: number,
): number | undefined {
  const { quietHours } = project;
  if (!quietHours || (quietHours.channels && !quietHours.channels.includes(channel))) return undefined;

  const { zone } = zoneOf(project, customer);
  const [from, to] = [timeOfDay(quietHours.from), timeOfDay(quietHours.to)];
  const now = new Moment(nowMs, zone).fields();
  const minutesAfterStart = (time: TimeOfDay): number =>
    ((time.hour - from.hour) * 60 + time.minute - from.minute + 1440) % 1440;
  const minutesLeft = minutesAfterStart(to) - minutesAfterStart(now);
  if (minutesLeft <= 0) return undefined;

  // In the hour that repeats when clocks go back, the end's first showing is past and its second is still to come.
  const ifClocksRunOn = nowMs + minutesLeft * 60_000 - now.second * 1000 - now.millisecond;
  const showsEnd = minutesAfterStart(new Moment(ifClocksRunOn, zone).fields()) === minutesAfterStart(to);
  return Math.min(nextTimeOfDay(to, zone, nowMs), showsEnd ? ifClocksRunOn : Infinity);
}

function timeOfDay(text: string): TimeOfDay {
  const [hour = 0, minute = 0] = text.split(":").map(Number);
  return { hour, minute };
}
