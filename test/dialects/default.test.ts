import { describe, expect, test } from "vitest";
import { problemsOf, refuses, render, renders } from "./support.js";

describe("money and numbers", () => {
  renders("dearly", [
    ['{{ "19.5" | money }}', "$19.50"],
    ["{{ 1.005 | money }}", "$1.01"],
    ["{{ -0.001 | money }}", "$0.00"],
    ['{{ 2400 | money: "EUR", "de" }}', "2.400,00\u00a0€"],
    ['{{ 2400.6 | money: "EUR", places: 0 }}', "€2,401"],
    ['{{ 8 | currency: "GBP", "en" }} {{ 8 | currency: "en", "GBP" }}', "£8.00 £8.00"],
    ['{{ "123456789012345678901" | format_number }}', "123,456,789,012,345,678,901"],
    ['{{ 7654321 | format_number: "en_IN" }}', "76,54,321"],
  ]);
  renders("dearly", [["{{ 8.5 | money }}", "8,50\u00a0kr"]], {}, { locale: "sv", dialectOptions: { currency: "SEK" } });
  refuses("dearly", [
    ['{{ "$1,200" | money }}', "bad_value", "not a number"],
    ['{{ 5 | money: "euros" }}', "bad_value", "ISO 4217"],
    ['{{ 5 | format_number: "not a tag" }}', "bad_value", "not a locale"],
    ["{{ 5 | format_number: places: 99 }}", "bad_value", "from 0 to 20"],
    ["{{ 5 | money: code }}", "missing_data", "code"],
  ]);
});

describe("dates", () => {
  renders(
    "dearly",
    [
      ['{{ "2026-03-04T23:30:00Z" | format_date: "full" }}', "Donnerstag, 5. März 2026"],
      ['{{ "2026-03-04" | format_date: "%-d %B", "pl" }}', "4 marca"],
      ['{{ "2026-03-04" | format_date: "short", "en", "Pacific/Honolulu" }}', "3/4/26"],
      ['{{ "2026-03-28 12:00" | date_add: 1, "day" | date: "%F %R %z" }}', "2026-03-29 12:00 +0200"],
      ['{{ "2026-03-28 12:00" | date_add: "24h" | date: "%F %R" }}', "2026-03-29 13:00"],
      ['{{ 1780000000 | date: "%R" }} {{ 1780000000 | date: "%R", "+05:30" }}', "22:26 01:56"],
      ['{{ "2028-02-29" | date_add_years: 1 }}', "2029-02-28"],
      ['{{ "2026-03-05" | relative_time }}', "morgen"],
      ['{{ "2026-03-04T06:30:00Z" | relative_time: "en" }}', "3 hours ago"],
      ['{{ "2026-03-04" | past? }} {{ "2026-03-04" | future? }}', "false false"],
    ],
    {},
    { locale: "de", timezone: "Europe/Berlin" },
  );
  refuses("dearly", [
    ['{{ "soon" | format_date }}', "bad_value", "not a date"],
    ['{{ "03/04/2026" | date_add: "1d" }}', "bad_value", "day or the month first"],
    ['{{ "now" | format_date: "tiny" }}', "bad_value", "long_without_year"],
    ['{{ "now" | date_add: 2, "fortnights" }}', "bad_value", "weeks"],
    ['{{ "now" | date_add_years: 999999999 }}', "bad_value", "range of dates"],
    ['{{ "now" | timezone: "Mars/Base" }}', "bad_value", "not a time zone"],
  ]);
});

describe("plurals, casing and slugs", () => {
  renders("dearly", [
    ['{{ "1" | pluralize: "box" }}, {{ 0 | pluralize: "box" }}', "1 box, 0 boxes"],
    ['{{ 2 | pluralize: "Child" }}, {{ 2 | pluralize: "day" }}', "2 Children, 2 days"],
    ['{{ 0 | plural: "jour", "jours", locale: "fr" }}', "jour"],
    ['{{ 0 | plural: "seat", "seats", zero: "none" }}', "none"],
    [`{{ "ÉLODIE o'hara's" | titlecase }}`, "Élodie O'hara's"],
    ['{{ "Чай и кофе!" | slugify }}', "чай-и-кофе"],
  ]);
});

describe("lists", () => {
  const orders = [
    { id: 1, total: "40", ship: { to: "Oslo" } },
    { id: 2, total: "5", ship: { to: "Lund" } },
    { id: 3, ship: { to: "Oslo" } },
  ];
  renders(
    "dearly",
    [
      ['{{ orders | where_exp: "o", "o.total > least" | map: "id" | join }}', "1"],
      [
        '{% assign towns = orders | group_by: "ship.to" %}{% for t in towns %}{{ t.name }}{{ t.items.size }}{% endfor %}',
        "Oslo2Lund1",
      ],
      ['{{ orders | find_exp: "o", "o.id > 9" | default: "none" }}', "none"],
      ["{{ orders | push: 4 | size }} {{ orders | pop: 0 | size }} {{ orders | pop: 9 | size }}", "4 3 0"],
      ['{{ orders | sample: 3 | map: "id" | sort | join }}', "1 2 3"],
    ],
    { orders, least: 10 },
  );
  refuses("dearly", [['{{ orders | find_exp: "o", "o.id > 9" }}', "missing_data", "orders"]], { orders });

  test("a condition that does not parse is reported", () => {
    expect(problemsOf("dearly", '{{ orders | where_exp: "o", "o.id >" | size }}', { orders })).toHaveLength(1);
  });
});

describe("JSON", () => {
  renders("dearly", [["{{ cart | json }}", '{"lines":[1,null,"a\\"b"],"gift":null}']], {
    cart: { lines: [1, null, 'a"b'], gift: null },
  });
  refuses("dearly", [
    ['{{ "{oops" | from_json }}', "bad_value", "not JSON"],
    ["{{ cart | json }}", "missing_data", "cart"],
  ]);
});

describe("tags", () => {
  test("random tags follow the render's source of chance", () => {
    const source = "{% random 6 %} {% generate_uuid %}";
    expect(render("dearly", source, {}, { random: () => 0 })).toBe("0 00000000-0000-4000-8000-000000000000");
    expect(render("dearly", source, {}, { random: () => 0.999 })).toBe("6 ffffffff-ffff-4fff-bfff-ffffffffffff");
  });
  refuses(
    "dearly",
    [
      ["{% render_liquid note %}", "missing_data", "nickname"],
      ["{% render_liquid absent %}", "missing_data", "absent"],
      ["{% render_liquid loop %}", "limit_exceeded", "levels deep"],
    ],
    { note: "Hi {{ nickname }}", loop: "{% render_liquid loop %}" },
  );
});
