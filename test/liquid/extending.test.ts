import { describe, expect, test, vi } from "vitest";
import { BadValue, defineFilter, defineTag, dynamic, fragment, lazy, Liquid } from "../../shared/liquid/index.js";
import { resultOf, table } from "./support.js";

const repeat = defineFilter({
  input: "text",
  parameters: [{ name: "times", type: "integer", default: 2 }],
  run(text, [times], context) {
    if (times < 0) throw new BadValue("is negative", { parameter: "times" });
    context.reserve(text.length * times);
    return text.repeat(times);
  },
});
const box = defineTag({
  block: true,
  markup: "makes",
  parameters: [{ name: "href", type: "link" }],
  run: ([href], _, body) => `<a href="${href}">${body}</a>`,
});

describe("filters and tags of your own get strictness, escaping and limits", () => {
  table(
    [
      ["{{ s | repeat }} {{ s | repeat: times: '3' }}", "&lt;&lt; &lt;&lt;&lt;"],
      ["{{ s | repeat: absent }}", ["missing_data absent"]],
      ["{{ s | repeat: n }}", ["bad_value n"]],
      ["{{ s | repeat: 999999999 }}", ["limit_exceeded"]],
      ["{% box '/a b' %}<b>{{ s }}</b>{% endbox %}", '<a href="/a%20b"><b>&lt;</b></a>'],
      ["{% box script %}{% endbox %}", ["bad_value script"]],
    ],
    { s: "<", n: -1, script: "javascript:go()" },
    { filters: { repeat }, tags: { box }, escape: "html" },
  );

  test("and belong to one instance", () => {
    expect(new Liquid({ filters: { repeat } }).names().filters).toContain("repeat");
    expect(resultOf("{{ 1 | repeat }}{% box %}")).toEqual(["unknown_filter", "unknown_tag"]);
  });
});

test("a lazy value is computed once in a render, and only if it is read", () => {
  const compute = vi.fn(() => ({ n: 1 }));
  const template = new Liquid().compile("{% if go %}{{ a.b.n }}{{ a.b.n }}{{ keys.x }}{% endif %}");
  const data = { a: { b: lazy(compute) }, keys: dynamic((key) => key.toUpperCase()) };
  expect([false, true, true].map((go) => template.render({ ...data, go }))).toEqual(["", "11X", "11X"]);
  expect(compute).toHaveBeenCalledTimes(2);
});

test("a fragment is rendered with the variables in force where it is read", () => {
  const data = { row: fragment("<b>{{ n }}</b>", { file: "row.html" }) };
  expect(resultOf("{% for n in (1..2) %}{{ row }}{% endfor %}", data, { escape: "html" })).toBe("<b>1</b><b>2</b>");
  expect(new Liquid().compile("{{ row }}").tryRender(data).problems).toMatchObject([{ file: "row.html", path: "n" }]);
});

test("a loader is asked once for each partial", () => {
  const partials = vi.fn((name) => `[${name}]`);
  const liquid = new Liquid({ partials });
  expect(liquid.compile("{% render 'a' %}{% include name %}").render({ name: "b" })).toBe("[a][b]");
  expect(liquid.compile("{% render 'a' %}{% render 'b' %}").render()).toBe("[a][b]");
  expect(partials.mock.calls).toEqual([["a"], ["b"]]);
});

describe("layouts", () => {
  const partials = {
    base: "<{% block head %}H{% endblock %}|{% block %}none{% endblock %}|{{ title | default: '' }}>",
    mid: "{% layout 'base' %}{% block head %}M{{ block.super }}{% endblock %}({{ content }})",
  };
  table(
    [
      ["{% layout 'base' %}", "<H|none|>"],
      ["{% layout 'base', title: 'T' %}body", "<H|body|T>"],
      ["{% layout 'base' %}{% assign title = 'A' %}{% block head %}{{ title }}{% endblock %}", "<A|none|A>"],
      ["{% layout 'mid' %}{% block head %}C{{ block.super }}{% endblock %}body", "<CMH|(body)|>"],
      ["{% layout none %}{% block head %}own{% endblock %}", "own"],
    ],
    {},
    { partials },
  );
});

test("hooks see each fallback and each printed value", () => {
  const onFallback = vi.fn();
  const onPrint = (value, { expression }) => (value === undefined ? `[${expression}]` : `${value}!`);
  const template = new Liquid().compile("{{ a.b | default: 1 }} {{ c | default: 2 }} {{ d | upcase }}");
  expect(template.render({ c: "" }, { onFallback, onPrint })).toBe("1! 2! [d | upcase]");
  expect(onFallback.mock.calls).toEqual([["a.b"], ["c"]]);
});

test("tokens cover the source", () => {
  const source = "a{{ b }}{% raw %}{{{% endraw %}{{ c";
  const tokens = new Liquid()
    .tokenize(source)
    .map(({ kind, name, start, end }) => [name ?? kind, source.slice(start, end)]);
  expect(tokens).toEqual([
    ["text", "a"],
    ["output", "{{ b }}"],
    ["raw", "{% raw %}"],
    ["text", "{{"],
    ["endraw", "{% endraw %}"],
    ["text", "{{ c"],
  ]);
});

test.each([
  ["parenthesizedArguments", "{{ 'abcdef' | truncate(2, ending='') }}", "ab"],
  ["spacedArguments", "{{ 'abcdef' | truncate 2 ending='' }}", "ab"],
  ["hashComments", "a{# {{ b }} #}", "a"],
  ["starComments", "a{{ /* }} */ }}", "a"],
  ["tripleBraces", "{{{ '<' }}}", "<"],
  ["numericKeys", "{{ list.1 }}", "2"],
  ["filtersInTags", "{% if list | size > 1 %}{% for n in list | reverse %}{{ n }}{% endfor %}{% endif %}", "21"],
  ["groups", "{{ (list | reverse).first | plus: (list | size) }}", "4"],
  ["arrayLiterals", "{{ [3, list[0]] | join }}", "3 1"],
  ["prefixCalls", "{{ upcase 'a' }}", "A"],
  ["outputAssignments", "{{ n = 1 | plus: 1 }}{{ n }}", "2"],
  ["colonNames", "{{ step:name }}", "x"],
  ["not", "{% if not absent %}a{% endif %}", "a"],
  ["stringEscapes", String.raw`{{ 'a\'\n' | size }}`, "3"],
])("the %s switch is off unless a dialect turns it on", (name, source, result) => {
  const data = { list: [1, 2], "step:name": "x" };
  const dialect = { name: "own", filters: {}, tags: {}, syntax: { [name]: true } };
  expect(resultOf(source, data, { dialect, escape: "html" })).toBe(result);
  expect(resultOf(source, data, { escape: "html" })).not.toBe(result);
});
