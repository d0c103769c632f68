import { describe, expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";
import { standardFilters } from "../../shared/liquid/filters/standard.js";
import { resultOf, table } from "./support.js";

const data = {
  guest: { name: "Ines", note: "", room: null, nights: "3", rate: "€90" },
  stays: [{ city: "Porto", fee: 10, paid: true }, { fee: "n/a" }, { city: "Graz", fee: 5, paid: true, host: {} }],
  fees: [4, "four", null],
};
const partials = { city: "{{ stay.city }}", double: "{{ n | times: 2 }}" };
const missing = (...paths) => paths.map((path) => `missing_data ${path}`);
const bad = (...paths) => paths.map((path) => `bad_value ${path}`);

describe("missing data fails when it is printed", () => {
  table(
    [
      ["[{{ guest.note }}]", "[]"],
      ["{{ guest.room }}{{ guest.car.plate }}{{ nobody }}", missing("guest.room", "guest.car.plate", "nobody")],
      ["{{ guest['post code'] }}{{ stays[7] }}", missing('guest["post code"]', "stays[7]")],
      ["{{ stays[guest.floor].city }}", missing("guest.floor")],
      ["{{ guest.a | append: guest.b | size }}", missing("guest.a", "guest.b")],
      ["{% assign car = guest.car %}{{ car.plate }}", missing("guest.car.plate")],
      ["{% assign who = guest %}{{ who.age }}", missing("guest.age")],
      ["{% for stay in stays %}{{ stay.city }}{% endfor %}", missing("stays[1].city")],
      ["{% for stay in stays reversed offset: 1 %}{{ stay.city }}{% endfor %}", missing("stays[1].city")],
      [
        "{% assign paid = stays | where: 'paid' %}{% for s in paid %}{{ s.host.name }}{% endfor %}",
        missing("stays[0].host.name", "stays[2].host.name"),
      ],
      ["{% for s in stays %}{% assign last = s %}{% endfor %}{{ last.zip }}", missing("stays[2].zip")],
      ["{% for n in (1..9) %}{{ guest.age }}{% endfor %}", missing("guest.age")],
      ["{{ stays | map: 'city' | join }}", missing("stays[1].city")],
      ["{% assign cities = stays | map: 'city' %}{% for c in cities %}{{ c }}{% endfor %}", missing("stays[1].city")],
      ["{{ stays | map: 'city' | json }}", missing("stays[1].city")],
      [
        "{{ stays | map: 'city' | compact | json }} {{ stays | map: 'city' | size }} {{ fees | json }}",
        '["Porto","Graz"] 3 [4,"four",null]',
      ],
      ["{{ stays | where: 'paid' | sum: 'tax' }}", missing("stays[0].tax", "stays[2].tax")],
      ["{% assign hit = stays | find: 'city', 'Rome' %}{{ hit.city }}", missing("stays")],
      ["{{ stays | where: 'city', guest.city | size }}", missing("guest.city")],
      ["{% render 'city' for stays as stay %}", missing("stays[1].city")],
      ["{% include 'city', stay: guest.stay %}", missing("guest.stay.city")],
      ["{% render 'city' for guest.stays as stay %}", missing("guest.stays")],
      ["{% include guest.layout %}", missing("guest.layout")],
      ["{% for n in (1..guest.age) %}{% endfor %}", missing("guest.age")],
      ["{% for s in stays limit: guest.age %}{% endfor %}", missing("guest.age")],
      ["{% tablerow s in guest.stays %}{% endtablerow %}", missing("guest.stays")],
      ["{% ifchanged %}{{ guest.age }}{% endifchanged %}", missing("guest.age")],
      ["{% assign all = guest.tags | concat: fees %}{% for t in all %}{% else %}{% endfor %}", missing("guest.tags")],
      ["{% assign a = guest.age %}{{ a.gaps }}{{ a.standard }}", missing("guest.age.gaps", "guest.age.standard")],
    ],
    data,
    { partials },
  );

  test.each(Object.keys(standardFilters).filter((name) => name !== "default"))("%s carries it", (name) => {
    const args = (standardFilters[name].parameters ?? []).map(({ type }) => (type === "any" ? "list" : "1"));
    const source = `{{ absent | ${name}${args.length > 0 ? ":" : ""} ${args.join(", ")} }}`;
    for (const escape of ["none", "html"])
      expect(resultOf(source, { list: [] }, { escape })).toEqual(missing("absent"));
  });
});

describe("a fallback or a condition allows for it", () => {
  table(
    [
      ["{{ guest.age | times: 2 | date: '%Y' | default: guest.b | default: 'n/a' | upcase }}", "N/A"],
      ["{{ 6 | divided_by: guest.age | default: 0 }}", "0"],
      ["{{ stays | map: 'city' | join | default: 'several' }}", "several"],
      ["{{ guest.age | default: nil }}", missing("guest.age")],
      ["{% assign n = guest.age | plus: 2 %}{% if n == 2 %}standard{% endif %}", "standard"],
      ["{% assign s = guest.age | upcase %}{% if s == empty %}a{% endif %}{% if s > 1 %}b{% endif %}", "a"],
      ["{% unless guest.car.plate contains 'X' or guest.age >= 18 %}a{% endunless %}", "a"],
      ["{% assign parts = guest.tags | split: ',' %}{% for p in parts %}{% else %}none{% endfor %}", "none"],
    ],
    data,
  );
});

describe("wrong data fails at once", () => {
  table(
    [
      ["{{ guest.rate | plus: 1 | default: 0 }}", bad("guest.rate")],
      ["{{ guest.rate | plus: guest.age | default: 0 }}", bad("guest.rate")],
      ["{{ guest.age | plus: guest.rate | default: 0 }}", bad("guest.rate")],
      ["{{ guest.note | times: 1 }}{{ 1 | minus: guest.name }}", bad("guest.note", "guest.name")],
      ["{% assign rate = guest.rate %}{% assign rate = rate | strip %}{{ rate | round }}", bad("rate")],
      ["{% assign rate = guest.rate %}{{ rate | round }}", bad("guest.rate")],
      ["{% for fee in fees %}{{ fee | abs }}{% endfor %}", [...bad("fees[1]"), ...missing("fees[2]")]],
      ["{% render 'double', n: guest.rate %}", bad("guest.rate")],
      ["{{ stays | sum: 'fee' }}", bad("stays")],
      ["{{ stays }}{{ guest | upcase }}{{ 'a' | append: stays[0] }}", bad("stays", "guest", "stays[0]")],
      ["{% if guest.rate > 50 %}{% endif %}", bad("guest.rate")],
      ["{% for n in stays[0].fee %}{% endfor %}", bad("stays[0].fee")],
      ["{{ '2025-02-30' | date: '%F' }}", ["bad_value"]],
    ],
    data,
    { partials },
  );
});

describe("numbers and characters", () => {
  table(
    [
      ["{% if guest.nights == 3 and guest.nights < 10 and fees contains '4' %}a{% endif %}", "a"],
      [
        "{% case guest.nights %}{% when 3 %}three{% endcase %}{% for n in (1..guest.nights) %}.{% endfor %}",
        "three...",
      ],
      ["{{ 1.1 | times: 1.1 }} {{ 0.3 | minus: 0.1 }} {{ 8.345 | round: 2 }}", "1.21 0.2 8.35"],
      ["{{ '🇵🇹👩‍👩‍👧e\u0301' | size }} {{ '🇵🇹🇦🇹🇳🇴' | truncate: 2, '' }} {{ '🇵🇹🇦🇹' | slice: -1 }}", "3 🇵🇹🇦🇹 🇦🇹"],
    ],
    data,
  );
});

describe("dates", () => {
  table(
    [
      [
        "{{ '2025-01-10T02:00:00Z' | date: '%F %R' }} {{ '2025-07-10T02:00:00Z' | date: '%R' }}",
        "2025-01-09 18:00 19:00",
      ],
      ["{{ '2025-01-10' | date: '%F' }}", "2025-01-10"],
      ["{{ 1736474400 | date: '%R' }} {{ '1736474400000' | date: '%R' }}", "18:00 18:00"],
      ["{{ '25/12/2025' | date: '%b' }}", "Dec"],
      ["{{ '05/06/2025' | date: '%b' }}", ["bad_value"]],
    ],
    {},
    { timezone: "America/Los_Angeles" },
  );

  test("text compares as a date against one", () => {
    const source = "{% if due < today %}late{% endif %}";
    const results = ["2025-01-09", "2025-02-01", "soon"].map((due) =>
      resultOf(source, { due, today: new Date("2025-01-10") }),
    );
    expect(results).toEqual(["late", "", bad("due")]);
  });

  test("the date order settles a slashed date", () => {
    const template = new Liquid().compile("{{ '05/06/2025' | date: '%b' }}");
    expect(["dmy", "mdy"].map((dateOrder) => template.render({}, { dateOrder }))).toEqual(["Jun", "May"]);
  });
});

describe("data is not a template", () => {
  table(
    [
      ["{{ text }}{% capture c %}{{ text }}{% endcapture %}{{ c }}", "{{ n }}{{ n }}"],
      ["{% assign n = 4 %}{% render_liquid text %}", "4"],
      ["{% render_liquid text %}", missing("n")],
      ["{% render_liquid broken %}", bad("broken")],
    ],
    { text: "{{ n }}", broken: "{% if %}" },
  );
});

describe("only own data is readable", () => {
  class Account {
    id = 7;
    get secret() {
      return "hidden";
    }
  }
  const reads = [
    "account.secret",
    "account.constructor",
    "account.__proto__",
    "toString",
    "list.length",
    "list.map",
    "text.length",
    "run",
    "when.getTime",
  ];
  test.each(reads)("%s is missing", (path) => {
    const values = { account: new Account(), list: [1], text: "a", run: () => 1, when: new Date(0) };
    expect(resultOf(`{{ ${path} }}`, values)).toEqual(missing(path));
    expect(resultOf("{{ account.id }}", values)).toBe("7");
  });

  test("assigning changes neither the data nor a prototype", () => {
    const values = Object.freeze({ list: Object.freeze([2, 1]) });
    const source =
      "{% assign __proto__ = list | sort %}{% assign list = 0 %}{{ __proto__ | join }}{{ length | default: '.' }}";
    expect(resultOf(source, values)).toBe("1 2.");
  });
});

describe("a capture carries missing data until it is printed", () => {
  const room = "{% capture c %}{{ guest.room }}{% endcapture %}";
  const rows = [
    [`${room}fine`, "fine"],
    [`${room}{{ c | strip | default: "any" }}`, "any"],
    [`${room}{% if c == blank %}none{% else %}{{ c }}{% endif %}`, "none"],
    [`${room}{% capture d %}{{ c }}{{ nobody }}{% endcapture %}{{ d }}{{ d }}`, missing("guest.room", "nobody")],
    ["{% capture c %}{{ guest.room | plus: 2 }}{% endcapture %}{% if c == 2 %}two{% endif %}", "two"],
    ["{% capture c %}{{ guest.rate | plus: 2 }}{% endcapture %}", bad("guest.rate")],
    ["{% capture c %}{% for pet in guest.pets %}{% endfor %}{% endcapture %}", missing("guest.pets")],
    ["{% capture c %}{% render 'double', n: nobody %}{% endcapture %}{{ c | raw }}", missing("nobody")],
  ];
  describe.each(["none", "html"])("with escape %s", (escape) => table(rows, data, { partials, escape }));
});

describe("a problem has the path that the data has, after a list is rearranged", () => {
  const cities = "{% assign cities = stays | map: 'city' %}";
  table(
    [
      [`${cities}{{ cities | sort | uniq | join }}`, missing("stays[1].city")],
      [`${cities}{{ "Rome" | split: "," | concat: cities | join }}`, missing("stays[1].city")],
      [`${cities}{{ cities[1] }}`, missing("stays[1].city")],
      ["{% assign back = stays | reverse %}{{ back[0].x }}{{ back.last.y }}", missing("stays[2].x", "stays[0].y")],
    ],
    data,
  );
});

describe("each bad operand of a filter is reported", () => {
  table([["{{ guest.rate | times: guest.name }}", bad("guest.rate", "guest.name")]], data);
});

describe("a timestamp in microseconds is no date", () => {
  table([["{{ at | date: '%Y' }}", bad("at")]], { at: 1772616600000000 });
});

describe("a match is never part of a character", () => {
  table([
    ['{{ "👍🏽👍" | remove: "👍" }} {{ "👍🏽👍" | replace_first: "👍", "!" }}', "👍🏽 👍🏽!"],
    ['{{ "👍👍🏽" | remove_last: "👍" }} {{ "👍🏽" | remove_last: "👍" }}', "👍🏽 👍🏽"],
    ['{{ "🇦🇺🇸🇪" | split: "🇺🇸" | size }} {{ "東、西" | split: "、" | last }}', "1 西"],
  ]);
});

describe("a loop visits a text once, whatever its offset and limit", () => {
  table([["{% for name in guest.name offset: 1 limit: 0 %}{{ name }}{% endfor %}", "Ines"]], data);
});

describe("an object without a size does not print the number of its keys", () => {
  table(
    [
      ["{{ shirt.size }}", ["missing_data shirt.size"]],
      ["{{ shirts | group_by: 'size' | map: 'name' | compact | join }}", "M"],
      ["{{ shirt.size | default: 'any' }} {{ shirts[1].size }}", "any M"],
      ["{{ shirt | size }} {{ shirts.size }} {{ shirt.name.size }}", "1 2 4"],
      ["{% assign n = shirt.size %}{% if n == 1 and shirt.size == 1 %}counted{% endif %}", "counted"],
    ],
    { shirt: { name: "Polo" }, shirts: [{ name: "Polo" }, { size: "M" }] },
  );
});
