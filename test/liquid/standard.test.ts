import { describe, expect, test } from "vitest";
import { standardTags } from "../../shared/liquid/tags/standard.js";
import { resultOf, SHOPIFY, table } from "./support.js";

const SYNTAX = ["syntax_error"];

test.each(Object.entries(standardTags))("the example of %s holds", (_, { example }) => {
  expect(resultOf(example.template, example.data, { partials: example.partials })).toBe(example.result);
});

describe("syntax", () => {
  table(
    [
      ["a \n{{- 1 -}}\n b {%- if true -%} c {%- endif -%} d", "a1bcd"],
      ["a\u00a0{{- 1 }}", "a\u00a01"],
      ["[{% if true %} {% assign a = 1 %}\n{% # note %} {% endif %}]", "[]"],
      ["[{% if true %} {% ifchanged %}{% endifchanged %} {% endif %}]", "[]"],
      ["[{% if true %} {{ nothing }} {% endif %}]", "[  ]"],
      ["[{% if true %}{% raw %} {% endraw %}{% endif %}]", "[ ]"],
      [
        "{% comment %}{% comment %}{% nope %}{% endcomment %}{% raw %}{% endcomment %}{% endraw %}{% endcomment %}.",
        ".",
      ],
      ["{% liquid\r\n  for n in (1..2)\r\n    # skip\r\n    echo n\r\n  endfor\r\n%}", "12"],
      ["{{ }}{ a } }} %}", "{ a } }} %}"],
      ["{{ ['two words'] }} {{ [key] }} {{ list[-1] }} {{ list [ 0 ] }} {{ prénom }}", "2 2 c a Zoé"],
      ["{{ list.size }} {{ list['size'] }} {{ list.length }} {{ box.size }}", "3   large"],
      ["{{ a b }}", SYNTAX],
      ["{{ a | }}", SYNTAX],
      ["{{ a ", SYNTAX],
      ["{% if (a or b) %}{% endif %}", SYNTAX],
      ["{% for a in b %}", SYNTAX],
      ["{{ 1 | plus }}", SYNTAX],
      ["{{ 1 | raw }}", ["unknown_filter"]],
      ["{% layout 'a' %}", ["unknown_tag"]],
    ],
    { "two words": 2, key: "two words", list: ["a", "b", "c"], box: { size: "large" }, prénom: "Zoé" },
    SHOPIFY,
  );
});

describe("control flow", () => {
  table(
    [
      ["{% if false and true or true %}a{% else %}b{% endif %}", "b"],
      ["{% if true or false and false %}a{% endif %}", "a"],
      ["{% if 0 and '' %}a{% endif %}{% if 1 == 1.0 %}b{% endif %}{% if '1' == 1 %}c{% endif %}", "ab"],
      ["{% if '9' < 10 %}{% endif %}", ["bad_value"]],
      ["{% case 2 %}{% when 2, 2 %}a{% when 1 or 2 %}b{% else %}c{% endcase %}", "aab"],
      ["{% for n in (1..6) reversed limit: 2 offset: 1 %}{{ n }}{% endfor %}", "32"],
      ["{% for n in (1..5) limit: 2 %}{% endfor %}{% for n in (1..5) offset: continue %}{{ n }}{% endfor %}", "345"],
      ["{% for n in (1..2) %}{% assign n = 9 %}{{ n }}{% endfor %}{{ n }}", "129"],
      ["{% for a in (1..2) %}{% for b in (1..2) %}{{ forloop.parentloop.rindex }}{% endfor %}{% endfor %}", "2211"],
      ["{% for pair in hours %}{{ pair[0] }}={{ pair.last }};{% endfor %}", "mon=9;tue=8;"],
      ["{% for n in (1..3) %}{% capture c %}{{ n }}{% break %}x{% endcapture %}{% endfor %}{{ c }}", "1"],
      ["{% cycle 'k': 1, 2 %}{% cycle 'k': 3, 4 %}{% cycle 1, 2 %}", "141"],
      ["{% increment n %}{{ n }}{% assign n = 7 %}{% increment n %}{{ n }}", "0117"],
      [
        "{% tablerow n in (1..3) cols: 2 %}{{ tablerowloop.row }}{% endtablerow %}",
        '<tr class="row1">\n<td class="col1">1</td><td class="col2">1</td></tr>\n<tr class="row2"><td class="col1">2</td></tr>\n',
      ],
    ],
    { hours: { mon: 9, tue: 8 } },
    SHOPIFY,
  );
});

describe("filters", () => {
  table(
    [
      [
        "{{ 4.0 }} {{ 2 | times: 1.5 }} {{ -7 | divided_by: 2 }} {{ -7 | modulo: 3 }} {{ 7 | divided_by: 2.0 }}",
        "4.0 3.0 -4 2 3.5",
      ],
      ["{{ 9007199254740993 | plus: 2 }} {{ 0.00001 }} {{ 1234.5 | round: -2 }}", "9007199254740995 1.0e-05 1200"],
      ["{{ '12 eggs' | plus: nothing }} {{ 'x' | abs }}", "12 0"],
      ["{{ 1 | modulo: 0 }}", ["bad_value"]],
      ["{{ -1.5 | divided_by: 0 }}", "-Infinity"],
      ["{{ 'a,,b,,' | split: ',' | size }} {{ ' a  b ' | split: ' ' | join: '+' }}", "3 a+b"],
      [
        "{{ 'ab' | replace: '', '.' }} {{ 'ab' | replace: 'a', '$&' }} {{ 'ab' | replace: 'a', '<\\0>' }}",
        ".a.b. $&b <a>b",
      ],
      ["{{ 'a😀b' | size }} {{ 'a😀b' | slice: 1 }} {{ 'ßa' | capitalize }}", "3 😀 Ssa"],
      ["{{ 'abc' | slice: -4, 2 }}|{{ 'abc' | truncate: 2 }}|{{ 'a b ' | truncatewords: 2 }}", "|...|a b "],
      ["{{ '<p>a<script>b<c</script><!-- d > e --></p> < f' | strip_html }}", "a < f"],
      ["{{ 'é ~*' | url_encode }} {{ '%C3%A9+%zz' | url_decode }}", "%C3%A9+~%2A é %zz"],
      ["{{ 'abc' | base64_decode }}", ["bad_value"]],
      ["{{ nested | join: '' }} {{ nested }} {{ nested | first | size }} {{ (1..3) }}", "123 123 2 1..3"],
      ["{{ twins | uniq | size }} {{ twins | map: 'size' | compact | size }}", "1 0"],
      ["{{ 'soon' | date: '%Y' }} {{ '5 Nov 2025 3pm' | date: '%a %-d %^b %I%P' }}", "soon Wed 5 NOV 03pm"],
      [
        "{{ '2025-01-01T10:00:00+05:30' | date: '%R %:z' }} {{ 0 | date: '%F %j %U' }}",
        "10:00 +05:30 1970-01-01 001 00",
      ],
    ],
    {
      nested: [[1, [2]], 3],
      twins: [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
    },
    SHOPIFY,
  );
});

describe("partials", () => {
  const partials = {
    show: "({{ item }}{{ shared }})",
    set: "{% assign item = 1 %}",
    stop: "{% break %}",
    bad: "{{ ! }}",
    item: "{{ item }}{{ forloop.index }}",
  };
  table(
    [
      ["{% assign item = 2 %}{% render 'show' %}{% include 'show' %}", "(g)(2g)"],
      ["{% render 'set' %}[{{ item }}]{% include 'set' %}[{{ item }}]", "[][1]"],
      [
        "{% render 'item' for list %} {% render 'show' with list as item %} {% include 'show' for list as item %}",
        "a1b2 (abg) (ag)(bg)",
      ],
      [
        "{% for n in list %}{{ n }}{% render 'stop' %}{% endfor %}{% for n in list %}{{ n }}{% include 'stop' %}{% endfor %}",
        "aba",
      ],
      ["{% include name, item: 5 %}", "(5g)"],
      ["{% if false %}{% render 'absent' %}{% render 'bad' %}{% endif %}", ""],
      [
        "{% render 'absent' %}{% render 'bad' %}{% include 'constructor' %}",
        ["unknown_partial", "syntax_error", "unknown_partial"],
      ],
    ],
    { list: ["a", "b"], name: "show" },
    { ...SHOPIFY, partials, globals: { shared: "g" } },
  );
});
