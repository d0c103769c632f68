import { expect, test } from "vitest";
import { conditionsOf, filterOf, readConditions } from "../../services/studio/audience/conditions.js";
import { changesOf, rowsOf } from "../../services/studio/people/profile-changes.js";
import { parseFilter } from "../../shared/audience/filter.js";

test.each([
  "plan = pro and seats >= 10 and not city exists and not plan in (a, b)",
  "did purchased at least 3 times within 30 days or not opened any within 7 days or not in segment vip",
  "signed_up_at older than 30 days and received welcome",
  "a = x and (b = y or (c = z and not did purchased))",
])("the builder holds %s without changing it", (written) => {
  const filter = parseFilter(written);
  expect(filterOf(readConditions(JSON.stringify(conditionsOf(filter)))!)).toEqual(filter);
});

test.each([
  "a = 1 and (b = 2 or did purchased where total > 5)",
  "did purchased where total > 5",
  "did purchased at most 2 times",
  "did purchased within 2 hours",
  "not did purchased at least 2 times",
  'city in ("Portland, OR", Oslo)',
  "related account",
])("the builder leaves %s to its file", (written) => {
  expect(conditionsOf(parseFilter(written))).toBeUndefined();
});

test.each([
  "",
  "null",
  "{}",
  '{"list":[null]}',
  '{"list":[{"test":"eq","field":1}]}',
  '{"list":[{"match":"or","list":[7]}]}',
])("the address %s holds no conditions", (who) => {
  expect(readConditions(who)).toBeUndefined();
});

test("a group gives no filter while it is unfinished or empty, and no brackets for one condition", () => {
  const row = (value: string) => ({ id: 1, field: "plan", test: "eq", value }) as const;
  const withGroup = (...list: ReturnType<typeof row>[]) =>
    filterOf({ match: "and", list: [{ id: 1, match: "or", list }] });
  expect([withGroup(), withGroup(row("pro"), row(""))]).toEqual([undefined, undefined]);
  expect(withGroup(row("pro"))).toEqual({ and: [parseFilter("plan = pro")] });
});

test("a profile's edit has only what changed, in its old type", () => {
  const before = { id: "1", zip: "01234", seats: 2, vip: true, tags: ["a"], city: "Oslo" };
  const edit = (texts: Record<string, string>) =>
    changesOf(
      before,
      rowsOf(before).map((row) => ({ ...row, text: texts[row.key] ?? row.text })),
    );
  expect(edit({})).toEqual({});
  expect(edit({ zip: "5678", seats: "3", vip: "false", city: " " })).toEqual({
    zip: "5678",
    seats: 3,
    vip: false,
    city: null,
  });
  expect(() => edit({ seats: "many" })).toThrow("must stay a number");
  expect(() => changesOf(before, [{ key: "zip", text: "", isNew: true }])).toThrow("already");
});
