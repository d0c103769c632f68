import { describe, expect, test } from "vitest";
import { readTime } from "../../shared/audience/filter-dates.js";
import { defineProject } from "../../shared/config/project.js";
import { compileCampaign } from "../../shared/pipeline/campaigns/compile.js";
import { summarizeTrigger } from "../../shared/pipeline/campaigns/trigger-summary.js";
import { dueRun, nextRun } from "../../shared/pipeline/campaigns/watches/cron.js";
import { occasionsOf, planDate } from "../../shared/pipeline/campaigns/watches/dates.js";
import type { DateTrigger } from "../../shared/pipeline/campaigns/watches/trigger.js";

// In 2027 clocks in New York go forward on 14 March, and back on 7 November.
const NEW_YORK = "America/New_York";
const project = defineProject({});
const ms = (time: string) => Date.parse(`${time}Z`);
const iso = (time?: number | null) => time && new Date(time).toISOString().slice(0, 16);
const compile = (trigger: string, more = "") =>
  compileCampaign(project, { name: "c", source: `trigger: { ${trigger} }\n${more}\nsteps: [{ send: t }]` });
const dateRule = (settings: string) => compile(`date: plan.day, ${settings}`).campaign!.trigger as DateTrigger;

describe("a date trigger", () => {
  test.each([
    ['minus: 7 days, at: "09:00"', "2027-03-20", NEW_YORK, ["2027-03-13T14:00"]],
    ["minus: 1 day", "2027-03-14T13:00Z", NEW_YORK, ["2027-03-13T14:00"]],
    ["minus: 24 hours", "2027-03-14T13:00Z", NEW_YORK, ["2027-03-13T13:00"]],
    ["plus: 1 week", "2027-11-01 08:30", NEW_YORK, ["2027-11-08T13:30"]],
    ["", "2027-11-07T06:30Z", NEW_YORK, ["2027-11-07T06:30"]],
    ['at: "02:30"', "2027-03-14", NEW_YORK, ["2027-03-14T07:30"]],
    ['at: "9:00"', ms("2027-03-01T23:30") / 1000, "Asia/Tokyo", ["2027-03-02T00:00"]],
    ["", "2026-12-31", "UTC", []],
    ["", "03/01/2027", "UTC", []],
    ["yearly: true", "1992-02-29", "UTC", ["2027-02-28T09:00", "2028-02-29T09:00", "2029-02-28T09:00"]],
    ["yearly: true", "1990-07-01T00:00:00Z", NEW_YORK, ["2027-07-01T13:00", "2028-07-01T13:00", "2029-07-01T13:00"]],
    ["yearly: true", "2027-05-01T08:00Z", "UTC", ["2028-05-01T09:00", "2029-05-01T09:00", "2030-05-01T09:00"]],
    ["yearly: true, minus: 3 days", "2028-01-02", "UTC", ["2027-12-30T09:00", "2028-12-30T09:00", "2029-12-30T09:00"]],
  ])("with { %s } for %s in %s fires as it should", (settings, day, zone, expected) => {
    const times: unknown[] = [];
    for (const { atMs } of occasionsOf(dateRule(settings), { plan: { day } }, zone, ms("2027-01-01T00:00"))) {
      if (times.push(iso(atMs)) === 3) break;
    }
    expect(times).toEqual(expected);
  });

  const plan = (
    settings: string,
    value: string,
    now: string,
    { zone = "UTC", fired = [] as string[], since = 0 } = {},
  ) => planDate(dateRule(settings), { time: readTime(value), zone, fired }, { since, now: ms(now) });

  test("that was missed fires only while it is timely, and never for a time before it was saved", () => {
    expect(plan("yearly: true", "1990-03-01", "2027-03-01T23:59").due?.data).toEqual({ date: "2027-03-01", years: 37 });
    expect(plan("yearly: true", "1990-03-01", "2027-03-02T00:01")).toEqual({ nextMs: ms("2028-03-01T09:00") });
    expect(plan('at: "23:00"', "2027-03-01", "2027-03-02T04:00").due).toBeDefined();
    expect(plan("minus: 1 hour", "2027-03-01T10:00Z", "2027-03-01T09:59").due).toBeDefined();
    expect(plan("minus: 1 hour", "2027-03-01T10:00Z", "2027-03-01T10:01").due).toBeUndefined();
    expect(plan("", "2027-03-01", "2027-03-01T10:00", { since: ms("2027-03-01T09:30") }).due).toBeUndefined();
  });

  test("fires once though the zone or the spelling changes, and again for a new date", () => {
    const at = 'at: "09:00"';
    const fired = plan(at, "2027-03-01T23:00Z", "2027-03-01T09:00").due!.keys;
    expect(plan(at, "2027-03-01T23:00Z", "2027-03-01T10:00", { fired, zone: "Asia/Tokyo" })).toEqual({ nextMs: null });
    expect(plan(at, "2027-03-01", "2027-03-01T10:00", { fired })).toEqual({ nextMs: null });
    expect(iso(plan(at, "2027-03-02", "2027-03-01T10:00", { fired }).nextMs)).toBe("2027-03-02T09:00");
  });
});

describe("a schedule", () => {
  test.each([
    ["0 9 * * MON", "2027-03-08T00:00", ["2027-03-08T14:00", "2027-03-15T13:00"]],
    ["30 2 * * *", "2027-03-14T00:00", ["2027-03-14T07:30", "2027-03-15T06:30"]],
    ["30 2 * * *", "2027-03-14T07:10", ["2027-03-14T07:30", "2027-03-15T06:30"]],
    ["30 1 * * *", "2027-11-07T00:00", ["2027-11-07T05:30", "2027-11-08T06:30"]],
    ["@hourly", "2027-03-14T05:30", ["2027-03-14T06:00", "2027-03-14T07:00", "2027-03-14T08:00"]],
    ["0 0 29 2 *", "2027-01-01T00:00", ["2028-02-29T05:00", "2032-02-29T05:00"]],
  ])("%s in New York after %s runs as it should", (cron, from, expected) => {
    let last = ms(from);
    expect(expected.map(() => iso((last = nextRun({ cron, zone: NEW_YORK }, last))))).toEqual(expected);
  });

  test.each([
    ["0 9 * * *", "2027-03-10T20:00", "2027-03-10T09:00"],
    ["0 9 * * *", "2027-03-10T08:00", undefined],
    ["0 9 * * MON", "2027-03-09T08:00", "2027-03-08T09:00"],
    ["0 9 * * MON", "2027-03-09T10:00", undefined],
    ["* * * * *", "2027-03-09T10:00:50", "2027-03-09T10:00"],
  ])("%s, after an outage until %s, makes the run of %s", (cron, now, expected) => {
    expect(iso(dueRun({ cron, zone: "UTC" }, ms("2027-01-01T00:00"), ms(now)))).toBe(expected);
    expect(dueRun({ cron, zone: "UTC" }, ms(expected ?? now), ms(now))).toBeUndefined();
  });
});

test.each([
  ["segment: vip, on: left", "", "Leaving the segment vip"],
  ['date: renews_at, minus: 1 week, at: "9:00"', "", "7 days before renews_at at 09:00"],
  ["date: customer.birthday, yearly: true", "", "The date in birthday, each year"],
  ['schedule: "@daily"', "audience: all", "The schedule @daily in UTC"],
])("{ %s } is described in words", (trigger, more, words) => {
  expect(summarizeTrigger(compile(trigger, more).campaign!.trigger)).toBe(words);
});

test.each([
  ["segment: vip, on: added", "", "entered or left"],
  ["relationship: team, on: left", "", "added, changed or removed"],
  ["segment: vip, changed: plan", "", "only for a change"],
  ["segment: vip, date: birthday", "", "exactly one of"],
  ["event: paid, yearly: true", "", "only for a date"],
  ["date: a, timezone: UTC", "", "only for a schedule"],
  ['date: "{{ customer.a }}"', "", "without braces"],
  ["date: a, minus: 7", "", "must be a duration"],
  ["date: a, minus: 1d, plus: 1d", "", "not both"],
  ['date: a, minus: 2 hours, at: "09:00"', "", "whole days"],
  ["date: a, at: 9am", "", "time of day"],
  ["date: a", "if: trigger.years > 1", "never there"],
  ['schedule: "0 9 * *"', "audience: all", "five fields"],
  ['schedule: "0 25 * * *"', "audience: all", "not a cron expression"],
  ['schedule: "0 9 31 2 *"', "audience: all", "not a cron expression"],
  ['schedule: "@daily", timezone: CST', "audience: all", "several zones"],
  ['schedule: "@daily"', "", "needs an audience"],
])("{ %s } %s is refused at its line: %s", (trigger, more, message) => {
  expect(compile(trigger, more).problems).toMatchObject([
    { line: more.startsWith("if") ? 2 : 1, message: expect.stringContaining(message) },
  ]);
});
