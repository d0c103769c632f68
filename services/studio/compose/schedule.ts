import { formatMinute } from "../format/time.js";

export interface Schedule {
  later: boolean;
  /** As a datetime-local input gives it: "2027-03-01T09:00". */
  time: string;
  /** Whether each person gets it at that time in their own zone. */
  local: boolean;
}

export const NOW: Schedule = { later: false, time: "", local: false };

export const BROWSER_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

/** What keeps the schedule from being used, if anything. */
export function faultOf({ later, time }: Schedule): string | undefined {
  if (!later) return undefined;
  if (!time) return "Choose a date and time.";
  return new Date(time).getTime() < Date.now() ? "The chosen time has passed." : undefined;
}

/** The request's `at`: an instant, or a time with no zone for each person's own. */
export function atOf({ later, time, local }: Schedule): string | undefined {
  if (!later) return undefined;
  return local ? time.replace("T", " ") : new Date(time).toISOString();
}

export function describeSchedule({ later, time, local }: Schedule): string {
  return later ? `${formatMinute(time)}, ${local ? "in each person's time zone" : BROWSER_ZONE}` : "Now";
}

/** The form's state for a request's `at`. */
export function scheduleOf(at: string | undefined): Schedule {
  if (!at) return NOW;
  const [, day, time] = /^(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d?:\d\d)(?::[\d.]+)? ?(?:local)?$/i.exec(at) ?? [];
  if (time) return { later: true, local: true, time: day ? `${day}T${time.padStart(5, "0")}` : "" };
  const instant = new Date(at);
  const wallClock = new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000);
  return { later: true, local: false, time: (wallClock.toJSON() as string | null)?.slice(0, 16) ?? "" };
}
