import { expect, test } from "vitest";
import { detectDialects } from "../../shared/liquid/dialects/detect.js";
import { dialectNames } from "../../shared/liquid/dialects/names.js";
import { problemsOf } from "./support.js";

const fitting = (...sources) => detectDialects(sources).flatMap(({ dialect, fits }) => (fits ? [dialect] : []));

test("standard Liquid fits every dialect, the default first", () => {
  const found = fitting("{{ customer.name | upcase }}{% render 'footer' %}");
  expect(found).toHaveLength(dialectNames.length);
  expect(found[0]).toBe("dearly");
});

test.each([
  ["{{ title | replace('a', 'b') }}", ["guss"]],
  ["{{ (id | get_post).title }}", ["vector"]],
  ["{{ date.now | date.to_string '%F' }}", ["extension-kit"]],
  ["{{ 'cart' | lc }}", ["voog"]],
  ["{% cio_link url:https://e.test %}", ["customerio"]],
  ["{{ people.spent | decimal: 'two' }}", ["ortto", "dearly"]],
])("%s fits %j", (source, dialects) => {
  expect(fitting(source)).toEqual(dialects);
});

test.each([
  ["{{ message.custom_data.total }}", "onesignal"],
  ["{{ people.first-name }}", "ortto"],
  ["{{ contact_first_name }}", "cast"],
  ["{{ state.now }}", "superwall"],
])("%s is likeliest to be %s", (source, dialect) => {
  expect(fitting(source)[0]).toBe(dialect);
});

test("all of a template's texts must fit, and a misfit says where", () => {
  const found = detectDialects(["{{ 'cart' | lc }}", { source: "\n{{ a | safe }}", file: "sms" }]);
  expect(found.some(({ fits }) => fits)).toBe(false);
  expect(found.find(({ dialect }) => dialect === "voog").problems).toMatchObject([
    { code: "unknown_filter", file: "sms", line: 2 },
  ]);
});

test.each([
  ["dearly", "{{ a | get_post }}", "the vector dialect"],
  ["shopify", "{{ a | cast_titlecase }}", "dearly, cast"],
  ["knock", "{% cio_link url: a %}", "the customerio dialect"],
])("in %s, the problem with %s names %s", (dialect, source, words) => {
  const [{ message, hint }] = problemsOf(dialect, source);
  expect(`${message} ${hint}`).toContain(words);
});
