const SPANS = [
  { unit: "day", ms: 86_400_000 },
  { unit: "hour", ms: 3_600_000 },
  { unit: "minute", ms: 60_000 },
] as const;
const WEEK_MS = 7 * 86_400_000;

const relative = new Intl.RelativeTimeFormat("en", { style: "short" });
const day = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const moment = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });
const minute = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** For a time that someone chose or waits for, where seconds are noise. */
export function formatMinute(time: string | number): string {
  return minute.format(new Date(time));
}

export function formatMoment(time: string | number): string {
  return moment.format(new Date(time));
}

/** "5 min. ago" or "in 2 hr." within a week of now, and the date beyond that. */
export function formatRelative(time: string): string {
  const distance = new Date(time).getTime() - Date.now();
  if (Math.abs(distance) > WEEK_MS) return day.format(new Date(time));
  const span = SPANS.find(({ ms }) => Math.abs(distance) >= ms);
  if (span) return relative.format(Math.round(distance / span.ms), span.unit);
  return distance > 5000 ? "in a moment" : "just now";
}
