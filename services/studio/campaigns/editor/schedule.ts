// The cron expressions that a form can show: one time of day, on every day or on some.

export const REPEATS = [
  { value: "* * *", label: "Every day" },
  { value: "* * MON-FRI", label: "Every weekday" },
  ...["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"].map((day) => ({
    value: `* * ${day.slice(0, 3).toUpperCase()}`,
    label: `Every ${day}`,
  })),
  // Every month has these days.
  ...Array.from({ length: 28 }, (_, place) => ({ value: `${place + 1} * *`, label: `Day ${place + 1} of each month` })),
];

export interface Schedule {
  /** The last three fields of the expression. */
  days: string;
  /** Such as 09:00. */
  time: string;
}

/** Nothing if it is more than a form can show. */
export function parseSchedule(cron: string): Schedule | undefined {
  const [, minute, hour, rest] = /^([0-5]?\d) ([01]?\d|2[0-3]) (.+)$/.exec(cron.trim().replace(/\s+/g, " ")) ?? [];
  const days = REPEATS.find(({ value }) => value === rest?.toUpperCase())?.value;
  return days === undefined ? undefined : { days, time: `${hour?.padStart(2, "0")}:${minute?.padStart(2, "0")}` };
}

export function writeSchedule({ days, time }: Schedule): string {
  const [hour = 0, minute = 0] = time.split(":").map(Number);
  return `${minute} ${hour} ${days}`;
}

export function scheduleInWords(cron: string): string {
  const schedule = parseSchedule(cron);
  const repeat = REPEATS.find(({ value }) => value === schedule?.days);
  return schedule && repeat ? `${repeat.label} at ${schedule.time}` : `On the schedule ${cron}`;
}

/** A trigger's summary from the API, with any cron expression in words. */
export function summaryInWords(summary: string): string {
  return summary.replace(
    /^The schedule (.+) in (\S+)$/,
    (_, cron: string, zone: string) => `${scheduleInWords(cron)}, ${zone}`,
  );
}
