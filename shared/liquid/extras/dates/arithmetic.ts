import type { Moment } from "../../dates/moment.js";
import { toZone } from "../../dates/zone.js";
import { defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { shift, toUnit, type Unit } from "./shift.js";

const DURATION = /^([-+]?(?:\d{1,16}(?:\.\d{1,16})?|\.\d{1,16})) ?([a-z]{0,12})$/i;
const COST = 20;
const SAMPLE = "2026-05-20T12:00:00Z";

/** The sample moved by two of each unit: forward, then back. */
const MOVED: Readonly<Record<Unit, readonly [string, string]>> = {
  year: ["2028-05-20 12:00:00.000", "2024-05-20 12:00:00.000"],
  month: ["2026-07-20 12:00:00.000", "2026-03-20 12:00:00.000"],
  week: ["2026-06-03 12:00:00.000", "2026-05-06 12:00:00.000"],
  day: ["2026-05-22 12:00:00.000", "2026-05-18 12:00:00.000"],
  hour: ["2026-05-20 14:00:00.000", "2026-05-20 10:00:00.000"],
  minute: ["2026-05-20 12:02:00.000", "2026-05-20 11:58:00.000"],
  second: ["2026-05-20 12:00:02.000", "2026-05-20 11:59:58.000"],
  millisecond: ["2026-05-20 12:00:00.002", "2026-05-20 11:59:59.998"],
};

type Direction = 1 | -1;

/** The form in which a family of filters hands a date on. */
interface Result {
  described: string;
  of(moment: Moment): unknown;
}

const ISO_TEXT: Result = { described: "ISO 8601 text", of: (moment) => moment.toJSON() };
const UNIX_SECONDS: Result = { described: "Unix seconds", of: (moment) => Math.floor(moment.epochMs / 1000) };
const DATE: Result = { described: "a date", of: (moment) => moment };

function byDuration(direction: Direction, documented: Documented): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "date",
    parameters: [
      { name: "amount", type: "text" },
      { name: "unit", type: "text", optional: true },
    ],
    cost: COST,
    run(moment, [duration, named]) {
      const [, amount, suffix] = DURATION.exec(duration.trim()) ?? [];
      if (amount === undefined || (suffix && named !== undefined)) {
        throw new BadValue("is not a length of time", { parameter: "amount", hint: 'Write "90m", or 3, "days".' });
      }
      const unit = suffix ? toUnit(suffix, "unit") : toUnit(named ?? "ms", "unit");
      return ISO_TEXT.of(shift(moment, direction * Number(amount), unit));
    },
  });
}

function byUnit(name: string, direction: Direction, unit: Unit, result: Result): [string, FilterDefinition] {
  const definition = defineFilter({
    summary: `Moves a date ${direction > 0 ? "forward" : "back"} by ${unit}s, giving ${result.described}.`,
    example: {
      template: `{{ "${SAMPLE}" | ${name}: 2 | date: "%F %T.%L" }}`,
      result: MOVED[unit][direction > 0 ? 0 : 1],
    },
    input: "date",
    parameters: [{ name: "amount", type: "float" }],
    cost: COST,
    run: (moment, [amount]) => result.of(shift(moment, direction * amount, unit)),
  });
  return [name, definition];
}

export const dateShiftFilters = {
  date_add: byDuration(1, {
    summary: 'Moves a date forward by `3, "days"` or by `"3d"`, giving ISO 8601 text. A bare number is milliseconds.',
    example: { template: '{{ "2026-01-31" | date_add: 1, "month" }}', result: "2026-02-28" },
  }),
  date_subtract: byDuration(-1, {
    summary: "As `date_add`, backward.",
    example: { template: `{{ "${SAMPLE}" | date_subtract: "90m" }}`, result: "2026-05-20T10:30:00.000Z" },
  }),
  ...Object.fromEntries(
    (["second", "minute", "hour", "day", "week", "month", "year"] as const).flatMap((unit) => [
      byUnit(`date_add_${unit}s`, 1, unit, ISO_TEXT),
      byUnit(`date_subtract_${unit}s`, -1, unit, ISO_TEXT),
    ]),
  ),
};

export const timestampFilters = {
  ...Object.fromEntries(
    (["day", "month", "year"] as const).flatMap((unit) => [
      byUnit(`add_${unit}`, 1, unit, UNIX_SECONDS),
      byUnit(`subtract_${unit}`, -1, unit, UNIX_SECONDS),
    ]),
  ),
  timezone: defineFilter({
    summary: "Moves a date into a zone, for the `date` filter that follows.",
    example: { template: `{{ "${SAMPLE}" | timezone: "Asia/Tokyo" | date: "%R" }}`, result: "21:00" },
    input: "date",
    parameters: [{ name: "zone", type: "text" }],
    cost: COST,
    run: (moment, [zone]) => moment.inZone(toZone(zone)),
  }),
};

export const dottedDateShiftFilters: Record<string, FilterDefinition> = Object.fromEntries(
  (["millisecond", "second", "minute", "hour", "day", "month", "year"] as const).map((unit) =>
    byUnit(`date.add_${unit}s`, 1, unit, DATE),
  ),
);
