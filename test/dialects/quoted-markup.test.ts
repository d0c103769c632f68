import { describe, expect, test } from "vitest";
import { dialectNames } from "../../shared/liquid/dialects/names.js";
import { refuses, render, renders } from "./support.js";

const data = {
  name: "<i>A & B",
  note: "a\nb<br>c",
  tags: ["x<", "y"],
  url: "https://x.io/p?id=7",
  script: "javascript:go()",
};
const html = { escape: "html" };

test.each(dialectNames)("quoted text in %s is markup unless its platform escapes too", (dialect) => {
  const isEscaped = ["dearly", "guss", "vector"].includes(dialect);
  expect(render(dialect, '{% assign b = "<b>" %}{{ b }}{{ name }}', data, html)).toBe(
    `${isEscaped ? "&lt;b&gt;" : "<b>"}&lt;i&gt;A &amp; B`,
  );
});

describe.each(["shopify", "customerio"])("in %s", (dialect) => {
  renders(
    dialect,
    [
      ['{{ "<b>" | append: name | append: "</b>" }}', "<b>&lt;i&gt;A &amp; B</b>"],
      ['{{ none | default: "<em>you</em>&nbsp;" }}', "<em>you</em>&nbsp;"],
      ['{{ name | replace: "A", "<b>A</b>" }}', "&lt;i&gt;<b>A</b> &amp; B"],
      ['{% assign br = "<br>" %}{{ note | replace: br, "/" }} {{ name | remove: "<i>" }}', "a\nb/c A &amp; B"],
      ['{{ tags | join: "<br>" }}', "x&lt;<br>y"],
      ['{% for t in tags %}{% cycle "<tr>", "</tr>" %}{% endfor %}', "<tr></tr>"],
      ['{{ "2027-03-04" | date: "%-d<sup>th</sup>" }}', "4<sup>th</sup>"],
      ['{{ "<b>" | escape }} {{ "<b>x</b>" | strip_html }} {{ "<b>x</b>" | upcase }}', "&lt;b&gt; x <b>X</b>"],
      ['{% assign tail = "&src=mail" %}<a href="/p?id=7{{ tail }}">', '<a href="/p?id=7&src=mail">'],
      ['{% assign q = "a=1&b=" %}<a href="/p?{{ q }}{{ name }}">', '<a href="/p?a=1&b=%3Ci%3EA%20%26%20B">'],
      ['<a href="{{ url | append: "&amp;s=" | append: "a b" }}">', '<a href="https://x.io/p?id=7&amp;s=a%20b">'],
      ['{% assign css = "color:red;top:0" %}<p style="{{ css }}">', '<p style="color:red;top:0">'],
      [`{% assign a = 'class="on"' %}<p {{ a }} title="{{ a }}">`, '<p class="on" title="class=&quot;on&quot;">'],
      [
        '{% assign c = "#f00" %}{% if c == "#f00" %}{{ c | size }}{% endif %}{% case c %}{% when "#f00" %}!{% endcase %}',
        "4!",
      ],
      [
        '{% assign l = "b=1;a&c;b=1" | split: ";" %}{{ l | uniq | sort | join }}{% if l contains "a&c" %}!{% endif %}',
        "a&amp;c b=1!",
      ],
    ],
    data,
    html,
  );
  renders(
    dialect,
    [['{% assign t = "&src=sms" %}{{ url }}{{ t }} {{ "R&D" }}', "https://x.io/p?id=7&src=sms R&D"]],
    data,
    {
      escape: "text",
    },
  );
  refuses(
    dialect,
    [
      [`{{ '<a href="' | append: script | append: '">' }}`, "bad_value", "runs a script"],
      ['<a href="{{ script | append: "#a=1" }}">', "bad_value", "runs a script"],
    ],
    data,
    html,
  );
});
