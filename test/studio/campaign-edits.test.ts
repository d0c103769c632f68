import { describe, expect, it } from "vitest";
import {
  conditionInWords,
  parseCondition,
  valueOf,
  writeCondition,
} from "../../services/studio/campaigns/editor/conditions.js";
import {
  change,
  insertStep,
  moveStep,
  readCampaign,
  removeStep,
  valueAt,
  withValue,
} from "../../services/studio/campaigns/editor/document.js";
import { scheduleInWords } from "../../services/studio/campaigns/editor/schedule.js";

const SOURCE = `# Welcomes people.
trigger: {event: signed_up}   # from the shop
once: true

steps:
  # At once.
  - send: welcome
    channels: [email]
  - wait: 2 days # a weekend
  - branch:
      # Payers.
      - if: customer.plan == "pro"
        steps:
          - send: tips # for pros
      - steps: []
`;

function set(path: (string | number)[], key: (string | number)[], value: unknown) {
  const before = valueAt(readCampaign(SOURCE), path);
  return change(SOURCE, path, before, withValue(before, key, value));
}
const comments = (source: string) => source.match(/#.*/g)!.sort();

describe("an edit to a campaign", () => {
  it("changes only its own line", () => {
    expect(set(["steps", 1], ["wait"], "3 days")).toBe(SOURCE.replace("2 days", "3 days"));
    expect(set(["steps", 2], ["branch", 0, "if"], "customer.vip")).toBe(
      SOURCE.replace('customer.plan == "pro"', "customer.vip"),
    );
    expect(set([], ["once"], undefined)).toBe(SOURCE.replace("once: true\n", ""));
    expect(set(["steps", 0], ["send"], "007")).toBe(SOURCE.replace("send: welcome", 'send: "007"'));
  });

  it("adds, moves and removes steps, and each keeps its comments", () => {
    const path = ["steps", 2, "branch", 1, "steps", 0];
    const added = insertStep(SOURCE, path, { wait: "1 day" });
    expect(valueAt(readCampaign(added), path)).toEqual({ wait: "1 day" });
    expect(removeStep(added, path)).toBe(SOURCE);
    const moved = moveStep(SOURCE, ["steps", 0], 1);
    expect(moved).toContain(
      "steps:\n  - wait: 2 days # a weekend\n  # At once.\n  - send: welcome\n    channels: [email]\n",
    );
    const step = valueAt(readCampaign(SOURCE), ["steps", 2]) as { branch: object[] };
    const forked = change(SOURCE, ["steps", 2], step, {
      branch: step.branch.toSpliced(1, 0, { if: "event.x", steps: [] }),
    });
    expect([comments(moved), comments(forked)]).toEqual([comments(SOURCE), comments(SOURCE)]);
  });

  it("tells exits apart when one is edited, removed or added", () => {
    const source = "exit:\n  - event: a # first\n  - event: b # second\nsteps: []\n";
    const before = readCampaign(source) as { exit: object[] };
    const withExits = (...exit: object[]) => change(source, [], before, { ...before, exit });
    expect(withExits(before.exit[0], { event: "c" })).toBe(source.replace("event: b", "event: c"));
    expect(withExits(before.exit[1], { event: "c" })).toBe("exit:\n  - event: b # second\n  - event: c\nsteps: []\n");
  });

  it("is refused where an alias would carry it elsewhere", () => {
    const shared =
      "steps:\n  - split:\n      - { name: a, steps: &both [{ wait: 1d }] }\n      - { name: b, steps: *both }\n";
    expect(() => removeStep(shared, ["steps", 0, "split", 1, "steps", 0])).toThrow("alias");
  });
});

it.each([
  ['customer.plan == "pro and more"', "the person's plan is pro and more"],
  [
    "customer.has_ordered != true and event.total >= 50",
    "the person has not ordered and the event's total is at least 50",
  ],
  ["awaited.cart == event.cart", "that event's cart is the event's cart"],
  ["journey.order == nil", "the journey's order is not set"],
  ['customer.plan == "a and b" or event.total > 5', "the person's plan is a and b or the event's total is more than 5"],
  ["journey.order", "the journey's order is set"],
])("the condition %s is put in words, and written back as it was", (condition, words) => {
  expect([conditionInWords(condition), writeCondition(parseCondition(condition)!)]).toEqual([words, condition]);
});

it("leaves other conditions as Liquid, and typed text as text", () => {
  expect(parseCondition("customer.a or customer.b and customer.c")).toBeUndefined();
  expect(["5", "007", "pro", 'say "hi"'].map(valueOf)).toEqual(["5", '"007"', '"pro"', `'say "hi"'`]);
});

it.each([
  ["30 8 * * mon", "Every Monday at 08:30"],
  ["0 17 15 * *", "Day 15 of each month at 17:00"],
  ["*/5 * * * *", "On the schedule */5 * * * *"],
  ["0 24 * * *", "On the schedule 0 24 * * *"],
])("the schedule %s is put in words only where they are exact", (cron, words) => {
  expect(scheduleInWords(cron)).toBe(words);
});
