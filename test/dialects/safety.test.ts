import { Parser } from "htmlparser2";
import { describe, expect, test } from "vitest";
import { EXAMPLE_OPTIONS, referenceSections } from "../../shared/liquid/dialects/reference.js";
import { Liquid } from "../../shared/liquid/index.js";
import { refuses, renders } from "./support.js";

const HOSTILE = `x"'><svg onload=go()> onclick=go() `;
const ODD = [
  "",
  HOSTILE,
  "\ud800",
  "__proto__",
  "constructor",
  -1,
  0,
  1e21,
  NaN,
  true,
  [],
  [null, [1]],
  {},
  "2026-01-31",
];
const FITTING = { number: 2, float: 2, integer: 2, date: "2026-01-31", boolean: true };

const filters = referenceSections()
  .filter(({ dialect }) => dialect !== "shopify")
  .flatMap(({ dialect, entries }) => entries.map((entry) => ({ dialect, ...entry })))
  .filter(({ isTag }) => !isTag);

/** The filter called on `input`, with a variable for each positional argument, and values that fit their types. */
function callOf({ dialect, names: [name], definition }, escape = "none") {
  const parameters = (definition.parameters ?? []).filter(({ keyword, type }) => !keyword && type !== "keywords");
  const args = parameters.map((_, index) => `a${index}`);
  const call = `input | ${name}${args.length > 0 ? ": " : ""}${args.join(", ")}`;
  const fitting = ({ type, default: given }) => given ?? FITTING[type] ?? "en";
  const data = Object.fromEntries([
    ["input", fitting({ type: definition.input })],
    ...parameters.map((parameter, index) => [args[index], fitting(parameter)]),
  ]);
  const liquid = new Liquid({ ...EXAMPLE_OPTIONS, dialect, escape });
  return { liquid, call, data };
}

function activeParts(html) {
  const found = [];
  const onopentag = (name, attributes) =>
    found.push(...[name, ...Object.keys(attributes)].filter((part) => /^(svg|on)/.test(part)));
  new Parser({ onopentag }).end(html);
  return found;
}

describe.each(filters)("$names.0 in $dialect", (filter) => {
  test("answers any value with a result or a problem, and lets no markup in", () => {
    const { liquid, call, data } = callOf(filter, "html");
    const template = liquid.compile(`<p>{{ ${call} }}</p><p title="{{ ${call} }}" style="{{ ${call} }}">`);
    const inText = liquid.compile(`{{ ${call} }}`);
    for (const name of Object.keys(data)) {
      for (const value of ODD) {
        for (const outcome of [template, inText].map((each) => each.tryRender({ ...data, [name]: value }))) {
          if (outcome.ok) expect(activeParts(outcome.value)).toEqual([]);
          else expect(outcome.problems).not.toEqual([]);
          if (outcome.ok) expect(outcome.value).not.toMatch(/undefined|\[object|NaN/);
        }
      }
    }
  });

  if (!filter.definition.fallback) {
    test("fails on a missing input", () => {
      const { liquid, call, data } = callOf(filter);
      const outcome = liquid.compile(`{{ ${call} }}`).tryRender({ ...data, input: undefined });
      expect(outcome.problems).toMatchObject([{ code: "missing_data", path: "input" }]);
    });
  }
});

describe("filters that make markup", () => {
  const html = { ...EXAMPLE_OPTIONS, escape: "html" };
  const data = { name: 'A & "B"', script: " JavaScript:go()", link: "/a?b=1&c=');x:y&#41", rich: "<b>a & b</b> c" };
  renders(
    "oqo",
    [
      ["{{ name | highlight: 'amp' }}", "A &amp; &quot;B&quot;"],
      ["{{ name | highlight: '&' }}", "A <mark>&amp;</mark> &quot;B&quot;"],
      ['<p style="{{ link | background_style }}">', '<p style="background-image: url(/a?b=1&c=%27%29%3Bx:y%26#41);">'],
      [`<p style="color: {{ '#fff' | color_to_rgba: 0.5 }}">`, '<p style="color: rgba(255, 255, 255, 0.5)">'],
      ["{{ name | append_if: true, name }}", "A &amp; &quot;B&quot;A &amp; &quot;B&quot;"],
    ],
    data,
    html,
  );
  renders(
    "dearly",
    [
      ["{{ '/a.png' | img_tag: name }}", '<img src="/a.png" alt="A &amp; &quot;B&quot;" />'],
      ["{{ rich | truncate_html: 2 }}", "&lt;b&gt;a…&lt;/b&gt;"],
      ["{{ rich | truncate_html: 2 | raw }}", "<b>a…</b>"],
      ['<a href="/?q={{ name | urlencode }}">', '<a href="/?q=A%20%26%20%22B%22">'],
      ["{% render_liquid '<i>{{ name }}</i>' %}", "<i>A &amp; &quot;B&quot;</i>"],
    ],
    data,
    html,
  );
  renders(
    "vector",
    [
      ["{{ unsafe | raw }}{{{ unsafe }}}", '<a class="c" href>a</a>'.repeat(2)],
      ['<p title="{{ name | raw }}">', '<p title="A &amp; &quot;B&quot;">'],
    ],
    { ...data, unsafe: '<a class="c" href="javascript:go()" onclick="go()">a</a><script></script>' },
    html,
  );
  refuses(
    "dearly",
    [
      ["{{ script | img_tag }}", "bad_value", "runs a script"],
      ["{{ script | script_tag }}", "bad_value", "runs a script"],
      ["{{ script | background_style }}", "bad_value", "runs a script"],
      ['<a href="{{ script | strip | uri_escape }}">', "bad_value", "runs a script"],
      ["{{ name | highlight: 'A', 'script' }}", "bad_value", "mark"],
    ],
    data,
    html,
  );
  refuses("oqo", [["{{ 'data:text/html,x' | image_tag }}", "bad_value", "runs a script"]], data, html);
  refuses("customerio", [['<a href="{% cio_link url:{{ script }} %}">', "bad_value", "runs a script"]], data, html);
});

describe("limits", () => {
  const data = {
    text: "word ".repeat(2000),
    list: Array.from({ length: 2000 }, (_, id) => ({ id })),
    deep: "<i>".repeat(500),
  };
  refuses(
    "dearly",
    [
      ["{{ text | titlecase }}", "limit_exceeded", "steps"],
      ["{{ text | highlight: 'o' }}", "limit_exceeded", "steps"],
      ["{{ text | excerpt }}", "limit_exceeded", "steps"],
      ["{{ list | where_exp: 'i', 'i.id > 1' | size }}", "limit_exceeded", "steps"],
      ["{{ list | group_by: 'id' | size }}", "limit_exceeded", "steps"],
      ["{{ deep | truncate_html }}", "limit_exceeded", "levels deep"],
      ["{{ (1..99999999) | push: 1 | size }}", "limit_exceeded", "grows past"],
    ],
    data,
    { limits: { steps: 5000 } },
  );
});

describe("a problem names what is at fault", () => {
  const data = { pots: [{ size: { cups: 4 } }, {}], blank: "", site: {} };
  refuses(
    "customerio",
    [
      ["{{ pots | sum: 'size.cups' }}", "missing_data", "pots[1].size is missing"],
      ["{{ pots | map: 'size.cups' | join }}", "missing_data", "pots[1].size.cups is missing"],
      ["{{ pots | map: 'size' | map: 'cups' | join }}", "missing_data", "pots[1].size.cups is missing"],
      ["{{ 5 | currency: 'en', 'EURO' }}", "bad_value", '"EURO" is not a currency code'],
    ],
    data,
  );
  refuses(
    "oqo",
    [
      ["{{ blank | image_tag }}", "bad_value", "blank has no url"],
      ["{{ '/a.png' | image_url: watermark: { text: site.name } }}", "missing_data", "site.name is missing"],
    ],
    data,
    EXAMPLE_OPTIONS,
  );
});
