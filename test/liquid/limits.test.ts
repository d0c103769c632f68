import { expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";
import { outcomeOf, resultOf } from "./support.js";

const forever = (body) => `{% for n in (1..1000000000) %}${body}{% endfor %}`;
const BIG = `{% assign s = "ab, <é" %}{% for n in (1..17) %}{% assign s = s | append: s %}{% endfor %}`;
const circle = { list: [] };
circle.list.push(circle.list, circle);
const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`key${index}`, index]));
const partials = {
  self: "{% render 'self' %}",
  twice:
    "{% if d < 19 %}{% assign e = d | plus: 1 %}{% for n in (1..9) %}{% render 'twice', d: e %}{% endfor %}{% endif %}",
  frame: "{% layout 'frame' %}",
};

test.each([
  ["a long source", "a".repeat(2_000_001), "sourceSize"],
  ["nested blocks", "{% if a %}".repeat(5000), "nesting"],
  ["nested liquid tags", `{% ${"liquid ".repeat(5000)} %}`, "nesting"],
  ["nested brackets", `{{ ${"a[".repeat(5000)} }}`, "nesting"],
  ["a chain of filters", `{{ 1 ${"| abs".repeat(5000)} }}`, "nesting"],
  ["data that holds itself", "{{ circle.list | join }}", "nesting"],
  ["a partial that names itself", "{% render 'self' %}", "partialDepth"],
  ["a layout that names itself", "{% layout 'frame' %}", "partialDepth"],
  ["partials that multiply", "{% render 'twice', d: 0 %}", "steps"],
  ["an empty loop", forever(""), "steps"],
  ["a loop of missing data", forever("{{ a[n] }}"), "steps"],
  ["a loop of bad values", forever("{{ 'x' | plus: n }}"), "steps"],
  ["a loop of dates", forever("{% assign d = n | times: 99999 | date: '%c %Z' %}"), "steps"],
  [
    "a loop of new templates",
    forever(
      "{% assign t = '{' | append: '{ v' | append: n | append: ' | default: 1 }' | append: '}' %}{% render_liquid t %}",
    ),
    "steps",
  ],
  [
    "a case that repeats its branch",
    `${"{% case 1 %}{% when 1, 1, 1 %}".repeat(40)}${"{% endcase %}".repeat(40)}`,
    "steps",
  ],
  ["work on a large text", BIG + forever("{% assign t = s | split: '' | uniq %}"), "steps"],
  ["searches of a large text", BIG + forever("{% if s contains 'x' %}{% endif %}"), "steps"],
  ["tests of a wide object", forever("{% assign w = wide | default: 1 %}"), "steps"],
  [
    "a search that nearly matches everywhere",
    `${BIG}{% assign t = s | slice: 0, 99999 | append: "!" %}{{ s | remove_last: t }}`,
    "steps",
  ],
  ["a large output", forever("x".repeat(5000)), "outputSize"],
  ["a text that doubles", `{% assign s = "a" %}${forever("{% assign s = s | append: s %}")}`, "valueSize"],
  [
    "a capture that doubles",
    `{% assign s = "${"a".repeat(999)}" %}${forever("{% capture s %}{{ s }}{{ s }}{% endcapture %}")}`,
    "valueSize",
  ],
  ["a list that doubles", `{% assign l = "a" | split: "," %}${forever("{% assign l = l | concat: l %}")}`, "steps"],
  ["a text that squares", `${BIG}{{ s | replace: "a", s }}`, "valueSize"],
  ["a long separator", `${BIG}{{ (1..9999) | join: s }}`, "valueSize"],
  ["a range as a list", "{{ (1..999999999) | reverse | first }}", "valueSize"],
])("%s is stopped", (_, source, limit) => {
  const limits = limit === "steps" ? { steps: 500_000 } : {};
  for (const escape of ["none", "html"]) {
    const { problems } = outcomeOf(source, { circle, wide }, { partials, limits, escape, timezone: "Europe/Lisbon" });
    expect(problems.at(-1)).toMatchObject({ code: "limit_exceeded", hint: expect.stringContaining(`limits.${limit}`) });
  }
});

test("a filter that refuses its value has still done its work", () => {
  const source = "{% for n in (1..10) %}{{ 'a' | unzip }}{% endfor %}";
  expect(resultOf(source, {}, { limits: { steps: 5000 } })).toEqual(["bad_value", "limit_exceeded"]);
});

test("a limit is shown at the loop that passed it", () => {
  const { problems } = outcomeOf("Hi\n{% for n in (1..50) %}{% endfor %}", {}, { limits: { steps: 20 } });
  expect(problems).toMatchObject([{ line: 2, column: 13, message: "Rendering takes more than 20 steps" }]);
});

test("limits that together pass the depth of the stack still give a problem", () => {
  const deep = `${"{% if true %}.".repeat(90)}{% include 'deep' %}${"{% endif %}".repeat(90)}`;
  expect(resultOf(deep, {}, { partials: { deep }, limits: { partialDepth: 1e6 } })).toEqual(["limit_exceeded"]);
});

test("a statement of five thousand rows is well inside the limits", () => {
  const rows = Array.from({ length: 5000 }, (_, id) => ({
    id,
    name: `Item ${id} & co`,
    price: id / 4,
    at: 1.7e9 + id,
  }));
  const row = `<tr><td><a href="/i?id={{ r.id }}">{{ r.name | truncate: 30 }}</a><td>{{ r.price | times: 1.2 | round: 2 }}<td>{{ r.at | date: "%F" }}`;
  const source = `{% assign sorted = rows | sort: "name" %}{% assign all = "" %}{% for r in sorted %}{% assign all = all | append: r.name %}${row}{% endfor %}`;
  expect(resultOf(source, { rows }, { escape: "html", limits: { steps: 1_000_000 } })).toContain("Item 4999 &amp; co");
});

test("a template renders rightly after a render that was stopped", () => {
  const template = new Liquid({ limits: { steps: 500 } }).compile(
    "{% for n in (1..count) %}{% increment k %}{% endfor %}",
  );
  expect(template.tryRender({ count: 1e6 }).ok).toBe(false);
  expect(template.render({ count: 3 })).toBe("012");
});

test("a limit that is no number is refused", () => {
  expect(() => new Liquid({ limits: { steps: NaN } })).toThrow("limits.steps must be a number");
});
