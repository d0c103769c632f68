import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { readTime } from "../../shared/audience/filter-dates.js";
import { checkFilter } from "../../shared/audience/filter-segments.js";
import { FilterSql, JoinedFilterSql } from "../../shared/audience/filter-sql.js";
import { filterInWords } from "../../shared/audience/filter-words.js";
import { type Filter, parseFilter } from "../../shared/audience/filter.js";
import { connect, type Database } from "../../shared/store/database.js";
import { migrate } from "../../shared/store/migrate.js";
import { blocksOf } from "../support/docs.js";
import { startPostgres, type TestPostgres } from "../support/postgres.js";

// Clocks in New York go forward on 14 March 2027.
const CLOCK = { now: Date.parse("2027-03-15T12:00Z"), zone: "America/New_York" };
const PEOPLE = {
  ada: { seen: "2027-03-01 10:00:00", renews: "2027-03-15", opened: true, did: "it" },
  bo: { seen: "2027-03-02T03:00:00Z", renews: "2027-03-23" },
  cy: { seen: Date.parse("2027-03-02T05:00Z") / 1000, renews: "2027-03-08" },
  di: { seen: "2027-03-01T09:00+05:30", renews: Date.parse("2027-03-08T11:59Z") },
  ed: { seen: "03/01/2027", renews: "2027-02-30" },
};
const EVENTS = [
  [1, "purchased", { total: 60 }, "2027-03-14"],
  [1, "purchased", { total: "70", id: "x" }, "2027-03-10"],
  [1, "purchased", { total: 80, tags: ["gift"] }, "2027-01-01"],
  [2, "purchased", { total: 10, customer: { plan: "pro" } }, "2027-03-14"],
  [3, "Order Completed", {}, "2026-03-14"],
];

let postgres: TestPostgres;
let db: Database;

beforeAll(async () => {
  postgres = await startPostgres();
  db = await connect(postgres.url);
  await migrate(db);
  for (const person of Object.entries(PEOPLE))
    await db.rows("INSERT INTO people (external_id, attributes) VALUES ($1, $2)", person);
  const insert =
    "INSERT INTO events (external_id, person_id, name, data, occurred_at) VALUES (gen_random_uuid(), $1, $2, $3, $4)";
  for (const event of EVENTS) await db.rows(insert, event);
});

afterAll(async () => {
  await db.close();
  await postgres.stop();
});

async function matching(filter: Filter, sql: FilterSql) {
  const condition = sql.condition(filter);
  const people = sql instanceof JoinedFilterSql ? sql.people() : "FROM people p WHERE true";
  const rows = await db.rows<{ id: string }>(
    `SELECT p.external_id AS id ${people} AND ${condition} ORDER BY 1`,
    sql.values,
  );
  return rows.map(({ id }) => id);
}

describe("a filter", () => {
  it.each([
    ['seen <= "2027-03-01"', "ada bo di"],
    ["seen = 2027-03-01", "ada bo"],
    ["seen != 2027-03-01", "cy di ed"],
    ["seen < 2027-03-01", "di"],
    ["seen > 2027-03-01", "cy"],
    ["seen >= 2027-03-01", "ada bo cy"],
    ["seen in (2027-02-28, 2027-03-02)", "cy di"],
    ["seen = 2027-03-01T15:00Z", "ada"],
    ["seen > 2027-03-01T22:00", "cy"],
    [`seen >= ${Date.parse("2027-03-02T03:00Z") / 1000}`, "bo cy"],
    [`seen = ${Date.parse("2027-03-02T03:00Z")}`, "bo"],
    ["seen > 2026", "cy"],
    ["seen <= 9999-12-31 and seen > 0001-01-01", "ada bo cy di"],
    ['seen = "03/01/2027"', "ed"],
    ["renews within next 7 days", "ada"],
    ["renews within next 8d", "ada bo"],
    ["renews within 7 days", "ada cy"],
    ["renews older than 1 week", "di"],
    ["renews > 2027-03-15T01:00", "bo"],
    ["opened = true and did exists", "ada"],
    ["did in (it)", "ada"],
    ["did purchased", "ada bo"],
    ['did "Order Completed" or did purchased exactly once', "bo cy"],
    ["did purchased at least 3 times", "ada"],
    ["did purchased at least 3 times within 30 days", ""],
    ["did purchased at least twice within 30 days where (total > 50)", "ada"],
    ["did purchased where event.total < 65 within 2 days", "ada bo"],
    ["did purchased at most 1 time", "bo cy di ed"],
    ["did purchased at least 1 time at most 2 times", "bo"],
    ["did purchased where (id = x or tags contains gift) exactly 2 times", "ada"],
    ["did purchased where customer.plan = pro", "bo"],
    ["did purchased and not did purchased where total > 50", "bo"],
    ["received any or opened any or clicked welcome", ""],
  ])("%s chooses: %s, by either plan, and its opposite all the others", async (written, expected) => {
    const filter = parseFilter(written);
    expect(parseFilter(filterInWords(filter))).toEqual(filter);
    for (const Sql of [FilterSql, JoinedFilterSql]) {
      const chosen = await matching(filter, new Sql(CLOCK));
      expect(chosen.join(" ")).toBe(expected);
      expect([...chosen, ...(await matching({ not: filter }, new Sql(CLOCK)))].sort()).toEqual(Object.keys(PEOPLE));
    }
  });

  it.each([
    ['seen > "03/01/2028"', "could be day-first or month-first"],
    ["seen > 25.03.2028", "Write year-month-day"],
    ["seen > 2027-02-30", "cannot read as a date"],
    ["seen > 2027/03/01", "cannot read as a date"],
    ['seen < "March 1, 2028"', "cannot read as a date"],
    ["seen < yesterday", "seen within 7 days"],
    ["did purchased where paid_at > 1/2/28", "day-first"],
    ["seen within 6 months", "hours, days or weeks"],
    ["seen within 999999 weeks", "200 years"],
    ["seen within 7", "needs a unit"],
    ["did not purchased", 'write "not did"'],
    ["did purchased at least many times", "a whole number"],
    ["did purchased at least 3 times at most 2 times", "must not be more"],
    ["did purchased where did refunded", "cannot follow where"],
    ["related account where in segment vip", "cannot follow where"],
    ["opened", "a template's name"],
  ])("%s is refused: %s", (written, message) => {
    expect(() => checkFilter(parseFilter(written))).toThrow(message);
  });

  it("of the manual is valid", () => {
    const lines = blocksOf("reference/segments.md")
      .find(({ language }) => language === "text")!
      .code.trim()
      .split("\n");
    expect(lines.flatMap((line) => Object.keys(parseFilter(line)))).toEqual([
      "event",
      "event",
      "and",
      "message",
      "or",
      "and",
    ]);
  });
});

it("PostgreSQL reads every stored time as Dearly does, and fails on none", async () => {
  const parts = [
    ["2027", "2028", "1900", "0001", "0000", "9999", "٢٠٢٧"],
    ["-01", "-02", "-02", "-04", "-12", "-13"],
    ["-01", "-28", "-29", "-30", "-31", "-00"],
    [
      "",
      "",
      "T00:00",
      " 23:59:59",
      "T10:30:15.123",
      "T10:30:15.120456",
      "T24:00",
      "T10:3015",
      "T10:30:15.",
      "T10:30:15.1234567891",
      "T10:00:60",
      "\n",
    ],
    ["", "", "", "Z", " UTC", "+05:30", " -0800", "-03", "+14:59", "+16:00"],
  ];
  const dates = fc.tuple(...parts.map((choices) => fc.constantFrom(...choices))).map((chosen) => chosen.join(""));
  const numbers = fc.oneof(fc.integer(), fc.maxSafeInteger(), fc.integer({ min: 1e11, max: 2e12 })).map(String);
  const texts = fc.sample(fc.oneof(dates, dates, dates, numbers, fc.string()), { numRuns: 4000, seed: 11 });
  const rows = await db.rows("SELECT text, dearly_time(text, 0, false) AS ms FROM unnest($1::text[]) text", [texts]);
  expect(rows.filter(({ ms }) => ms !== null).length).toBeGreaterThan(500);
  expect(
    rows.filter(
      ({ text, ms }) => ms !== ((readTime(text) ?? readTime(/^\d{4}-\d\d-\d\d/.exec(String(text))?.[0]))?.ms ?? null),
    ),
  ).toEqual([]);
});
