import { describe, expect, it } from "vitest";
import { DAY, HOUR, MINUTE } from "../../shared/core/duration.js";
import { defineProject } from "../../shared/index.js";
import { readSince } from "../../shared/pipeline/campaigns/retry.js";
import { webhookOf } from "../../shared/pipeline/results/alerts/messages.js";
import { after, hasEased, riseIn, THRESHOLDS } from "../../shared/pipeline/results/alerts/rates.js";
import { writtenPath } from "../../shared/pipeline/upkeep/written-path.js";

const now = new Date("2027-03-01T12:00Z");
const ago = (ms: number) => new Date(now.getTime() - ms);
/** Each stretch is [age, hits, attempts]. */
function seriesOf(...stretches: number[][]) {
  const counts = (place: number) =>
    stretches
      .filter((one) => one[place])
      .map((one) => ({ amount: one[place], firstAt: ago(one[0]), lastAt: ago(one[0]) }));
  return { hits: counts(1), attempts: counts(2) };
}

describe("an alert opens", () => {
  it.each([
    [
      "for a burst on a busy day",
      "failures",
      [
        [10 * HOUR, 0, 1e6],
        [MINUTE, 30, 40],
      ],
      30,
    ],
    ["for the only message of the day", "failures", [[MINUTE, 1, 1]], 1],
    [
      "for a slow trickle",
      "failures",
      [
        [20 * HOUR, 1, 9],
        [9 * HOUR, 1, 9],
        [2 * HOUR, 1, 9],
      ],
      3,
    ],
    ["not for one among many", "failures", [[MINUTE, 1, 100]], undefined],
    ["not for a steady small share", "failures", [[MINUTE, 10, 1000]], undefined],
    ["not for yesterday", "failures", [[DAY + HOUR, 50, 50]], undefined],
    ["for bounces at 5%", "bounces", [[MINUTE, 5, 100]], 5],
    [
      "not for late complaints about a large send",
      "complaints",
      [
        [3 * HOUR, 0, 1e5],
        [MINUTE, 20, 30],
      ],
      undefined,
    ],
    [
      "for complaints at 0.1%",
      "complaints",
      [
        [3 * HOUR, 0, 1e5],
        [MINUTE, 100, 0],
      ],
      100,
    ],
  ])("%s", (_title, kind, stretches, hits) => {
    expect(riseIn(seriesOf(...stretches), THRESHOLDS[kind], now)?.hits).toBe(hits);
  });

  it("not again for what the last one told of", () => {
    const series = seriesOf([10 * MINUTE, 50, 50], [MINUTE, 1, 90]);
    expect(riseIn(series, THRESHOLDS.failures, now)?.beganAt).toEqual(ago(10 * MINUTE));
    expect(riseIn(after(series, ago(5 * MINUTE)), THRESHOLDS.failures, now)).toBeUndefined();
  });
});

describe("an alert that opened two hours ago", () => {
  it.each([
    ["resolves once enough has gone well", [[MINUTE, 0, 150]], true],
    [
      "resolves when that takes all the time since",
      [
        [90 * MINUTE, 0, 100],
        [MINUTE, 0, 50],
      ],
      true,
    ],
    ["stays while too little has been tried to tell", [[MINUTE, 0, 20]], false],
    ["stays while the share is just under its threshold", [[MINUTE, 15, 1000]], false],
    [
      "stays if a good hour ends badly",
      [
        [30 * MINUTE, 0, 1e5],
        [MINUTE, 100, 200],
      ],
      false,
    ],
  ])("%s", (_title, since, isOver) => {
    const series = seriesOf([5 * HOUR, 0, 1e6], [2 * HOUR + 1, 200, 200], ...since);
    expect(hasEased(series, THRESHOLDS.failures[0], ago(2 * HOUR), now)).toBe(isOver);
  });
});

it.each([
  ["event.order.total", "{{ event.order.total }}", "event.order.total"],
  ["trigger.items[12].name", "{% for i in trigger.items %}{{ i.name }}", "trigger.items[].name"],
  ['event.prices["ada@example.com"].net', "{{ event.prices[customer.email].net }}", "event.prices[].net"],
  ["event.prices.Lovelace", "{{ event.prices[customer.name] }}", "event.prices[]"],
  ['event.p["a\\"].b"]', "{{ event.p[customer.name] }}", "event.p[]"],
  ["collections.teas[sku=B-17]", '{{ collections.teas | find: "sku", customer.sku }}', "collections.teas[]"],
  [
    "collections.reps[email=al.name@a].b].name",
    "{{ collections.reps | find: 'email', al }}{{ a.name }}",
    "collections.reps[].name",
  ],
  ['customer["First Name"]', '{{ customer["First Name"] }}', 'customer["First Name"]'],
])("the path %s keeps only the keys that its template spells out", (path, source, expected) => {
  expect(writtenPath(path, source)).toBe(expected);
});

it("a name cannot mention a Slack channel", () => {
  const alert = {
    kind: "failures",
    campaign: null,
    template: "<!channel>",
    message: "a & b",
    beganAt: now,
    openedAt: now,
  };
  expect(webhookOf({ event: "opened", at: now, alert })).toMatchObject({
    text: "Alert: failures in &lt;!channel&gt;\na &amp; b\nIt began at 2027-03-01 12:00:00 UTC.",
  });
});

it("a time to retry from is read in the project's zone, and a wrong one is refused", () => {
  expect(readSince("2027-03-01", "Asia/Tokyo")).toEqual(new Date("2027-02-28T15:00Z"));
  expect(readSince("2027-03-01 09:00:30Z", "Asia/Tokyo")).toEqual(new Date("2027-03-01T09:00:30Z"));
  for (const wrong of ["yesterday", "2027-02-30", "2027-13-01", "2", "", "2027-03-01T09:00+99:99", new Date(NaN)])
    expect(() => readSince(wrong, "UTC"), String(wrong)).toThrow("is not a time to start from");
});

it("the settings take percentages, and one address or several", () => {
  const project = defineProject({ brake: { complaints: "0.3%" }, alerts: { email: "ops@example.com" } });
  expect(project).toMatchObject({ brake: { complaints: 0.003 }, alerts: { email: ["ops@example.com"] } });
  for (const bounces of [0.3, "8", "0%", "101%", "-1%"])
    expect(() => defineProject({ brake: { bounces } })).toThrow(
      expect.objectContaining({
        problems: [expect.objectContaining({ message: expect.stringContaining("percentage") })],
      }),
    );
  expect(() => defineProject({ alerts: { email: ["ops@example.com\nBcc: a@example.com"] } })).toThrow();
});
