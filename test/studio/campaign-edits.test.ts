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
    "the person's has ordered is not true and the event's total is at least 50",
  ],
  ["awaited.cart == event.cart", "that event's cart is the event's cart"],
  ["journey.order == nil", "the journey's order is not set"],
  ["journey.order", "the journey's order is set"],
])("the condition %s is put in words, and written back as it was", (condition, words) => {
  expect([conditionInWords(condition), writeCondition(parseCondition(condition)!)]).toEqual([words, condition]);
});

it("leaves other conditions as Liquid, and typed text as text", () => {
  expect(parseCondition("customer.a or customer.b")).toBeUndefined();
  expect(["5", "007", "pro", 'say "hi"'].map(valueOf)).toEqual(["5", '"007"', '"pro"', `'say "hi"'`]);
});
