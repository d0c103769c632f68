import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { filterToSql } from "../../shared/audience/filter-sql.js";
import { parseFilter } from "../../shared/audience/filter.js";
import { connect, type Database } from "../../shared/store/database.js";
import { migrate } from "../../shared/store/migrate.js";
import { startPostgres, type TestPostgres } from "../support/postgres.js";

const PEOPLE = {
  ada: {
    email: "Ada@example.com",
    plan: "pro",
    seats: 10,
    zip: "01234",
    vip: true,
    tags: ["beta", 7],
    address: { city: "New York" },
    joined: "2027-01-15",
  },
  bo: { plan: "free", seats: "9", zip: "1234", vip: false, tags: "Alphabetas", joined: "2026-12-31 09:00:00" },
  cy: { plan: "it's 100%", seats: "many", size: "9".repeat(200_000) },
  di: {},
};

let postgres: TestPostgres;
let db: Database;

beforeAll(async () => {
  postgres = await startPostgres();
  db = await connect(postgres.url);
  await migrate(db);
  for (const [id, attributes] of Object.entries(PEOPLE)) {
    const email = "email" in attributes ? attributes.email.toLowerCase() : null;
    await db.rows("INSERT INTO people (external_id, email, attributes) VALUES ($1, $2, $3)", [
      id,
      email,
      { id, ...attributes },
    ]);
  }
  await db.rows(`INSERT INTO objects (type, external_id, attributes)
    VALUES ('account', 'acme', '{"tier": "gold"}'), ('account', 'initech', '{"tier": "tin"}')`);
  await db.rows(`INSERT INTO relationships (person_id, object_id, attributes)
    VALUES (1, 1, '{"role": "admin"}'), (2, 1, '{"role": "guest"}'), (2, 2, '{"role": "admin"}')`);
});

afterAll(async () => {
  await db.close();
  await postgres.stop();
});

async function matching(written: string) {
  const values: unknown[] = [];
  const condition = filterToSql(parseFilter(written), values);
  const rows = await db.rows<{ id: string }>(
    `SELECT external_id AS id FROM people p WHERE ${condition} ORDER BY 1`,
    values,
  );
  return rows.map(({ id }) => id);
}

describe("a filter", () => {
  it.each([
    ["all", "ada bo cy di"],
    ["plan = pro", "ada"],
    ["customer.plan != pro", "bo cy di"],
    ["plan in (pro, free)", "ada bo"],
    ["plan exists", "ada bo cy"],
    ["seats > 9", "ada"],
    ["seats <= 9.5", "bo"],
    ["seats = 9", "bo"],
    ['seats = "10.0"', "ada"],
    ["size > 1", ""],
    ["zip = 01234", "ada"],
    ['zip = "1234"', "bo"],
    ["vip = TRUE", "ada"],
    ["vip = false", "bo"],
    ["tags contains beta", "ada bo"],
    ["tags contains 7", "ada"],
    ["tags contains bet", "bo"],
    ["plan contains %", "cy"],
    ['address.city = "New York"', "ada"],
    ["joined >= 2027-01-01", "ada"],
    ["email = ADA@example.com", "ada"],
    ["id in (bo, di)", "bo di"],
    ["plan = free or plan = pro and seats > 100", "bo"],
    ["(plan = free or plan = pro) and not vip = true", "bo"],
    ["related account", "ada bo"],
    ["related account where id = initech", "bo"],
    ["related account where (tier = gold and relationship.role = admin)", "ada"],
    ['{"relationship": {"type": "account", "id": "acme"}}', "ada bo"],
    ['{"attribute": {"field": "plan", "operator": "exists", "value": false}}', "di"],
    ['{"attribute": {"field": "plan", "operator": "in", "value": []}}', ""],
    [`plan = "it's 100%"`, "cy"],
    [`"a'}{b" = "x' OR 1=1 --"`, ""],
  ])("%s chooses: %s, and its opposite all the others", async (written, expected) => {
    const chosen = await matching(written);
    expect(chosen.join(" ")).toBe(expected);
    const others = await matching(JSON.stringify({ not: parseFilter(written) }));
    expect([...chosen, ...others].sort()).toEqual(Object.keys(PEOPLE));
  });

  it.each([
    ["", "needs an attribute's name at its end"],
    ["plan pro", "where it has pro"],
    ["city = New York", "put a value with spaces in quotes"],
    ["(plan = pro", 'needs ")"'],
    ['plan = "pro', "needs a value"],
    ['{"attribute": {"field": "plan", "operator": "in", "value": "pro"}}', "in needs a list"],
    ["{}", "exactly one of"],
    [`${"not ".repeat(100)}all`, "32 levels"],
    [Array(201).fill("a = 1").join(" or "), "200 tests"],
    ["(".repeat(5000), "over 2000 words"],
  ])("is refused, case %#, with the cause", (written, message) => {
    expect(() => parseFilter(written)).toThrow(message);
  });
});
