import type { Project } from "../../config/project.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import { Moment } from "../../liquid/dates/moment.js";
import { nextTimeOfDay, type TimeOfDay, zoneOf } from "../people/local-time.js";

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
