import fc from "fast-check";
import { Parser } from "htmlparser2";
import { describe, expect, test } from "vitest";
import { safeHtml } from "../../shared/liquid/index.js";
import { outcomeOf, resultOf, table } from "./support.js";

const data = {
  s: `<i>"R&D"`,
  q: "a b&c",
  url: "https://example.com/a b?x=1&y=%20",
  script: "java\nscript:go()",
  lines: "1<2\n3",
  list: ["<", ">"],
  trusted: safeHtml("<hr>"),
};
const S = "&lt;i&gt;&quot;R&amp;D&quot;";
const partials = {
  q: "{{ q }}",
  bold: "<b>{{ text }}</b>",
  frame: '<p title="{% block t %}{% endblock %}">{{ content }}</p>',
};
const html = (rows) => table(rows, data, { escape: "html", partials });

describe("text is escaped exactly once", () => {
  html([
    ["{{ s }}|{{ s | escape | escape }}|{{ s | escape_once }}|{{ s | escape | raw }}", `${S}|${S}|${S}|${S}`],
    ["{{ s | escape | downcase | truncate: 3, '' }} {{ s | escape | size }}", "&lt;i&gt; 8"],
    ["{{ s | escape | split: 'R' | first | raw }}", "&lt;i&gt;&quot;"],
    ["{{ lines | newline_to_br }} {{ lines | escape | newline_to_br }}", "1&lt;2<br />\n3 1&lt;2<br />\n3"],
    ["{{ 'a &amp; <b>b</b>' | strip_html }}", "a &amp; b"],
    ["{% capture c %} <b>{{ s }}</b> {% endcapture %}{{ c | strip | append: s }}", `<b>${S}</b>${S}`],
    ["{% capture c %}<b>{{ s }}</b>{% endcapture %}{{ c | raw }}{{ c | default: 1 }}", `<b>${S}</b><b>${S}</b>`],
    ["{% capture c %}<b>&nbsp;{{ q }}</b>{% endcapture %}{{ c | upcase }}", "<b>&nbsp;A B&amp;C</b>"],
    ["{% capture c %}<b>X</b>{% endcapture %}{{ c | replace: 'X', s }}", `<b>${S}</b>`],
    [
      "{% capture c %}<b>{{ q }}</b>,<hr>{% endcapture %}{{ c | split: ',' | reverse | join: '&' }}",
      "<hr>&amp;<b>a b&amp;c</b>",
    ],
    ["{% capture br %}<br>{% endcapture %}{{ list | join: br }}", "&lt;<br>&gt;"],
    ["{% render 'bold', text: s %}{% cycle s %}{% ifchanged %}<u>{{ s }}{% endifchanged %}", `<b>${S}</b>${S}<u>${S}`],
    ["{% layout 'frame' %}{% block t %}{{ s }}{% endblock %}<b>{{ s }}</b>", `<p title="${S}"><b>${S}</b></p>`],
    ["{{ absent | default: s }}{{ trusted }}{{ s | raw }}", `${S}<hr><i>"R&D"`],
    [
      "<title>{{ s }}</title><p title='{{ lines | newline_to_br }}'>",
      `<title>${S}</title><p title='1&lt;2&lt;br /&gt;\n3'>`,
    ],
    ["<td title={{ q }} id={{ '' }} lang=en>", '<td title=a&#32;b&amp;c id="" lang=en>'],
    ["Ann <{{ 'ann@example.com' }}> <!-- {{ '--' }}>", "Ann <&#97;nn@example.com> <!-- &#45;&#45;>"],
    ["<h{{ 2 }} {{ 'hidden' }}>", "<h2 hidden>"],
    ["<p {{ 'onclick' }}='x'><p {{ q }}>", ["bad_value", "bad_value q"]],
  ]);
});

test("a long text is escaped as a short one is", () => {
  expect(resultOf("{{ s }}", { s: `${data.s}'`.repeat(2000) }, { escape: "html" })).toBe(`${S}&#39;`.repeat(2000));
});

describe("links", () => {
  html([
    ['<a href="{{ url }}&z={{ q }}">', '<a href="https://example.com/a%20b?x=1&amp;y=%20&z=a%20b%26c">'],
    ["<a HREF='/p/{{ q }}#{{ q }}'>", "<a HREF='/p/a%20b&amp;c#a%20b%26c'>"],
    ['<a href="/?q={{ q | url_encode | replace: "+", "%20" }}">', '<a href="/?q=a%20b%26c">'],
    ['<a href="/it&#39;s/{{ "a/b" }}#{{ "a/b" }}">', '<a href="/it&#39;s/a/b#a%2Fb">'],
    ['<a href="/?q={{ q | escape }}">', '<a href="/?q=a%20b%26c">'],
    ['<a href="/{% if q %}?q={% endif %}{% render "q", q: q %}">{{ q }}', '<a href="/?q=a%20b%26c">a b&amp;c'],
    ['{% capture u %}/?q={{ q }}{% endcapture %}<a href="{{ u | strip }}">', '<a href="/?q=a%20b%26c">'],
    ['{% assign e = q | url_encode %}<a href="{{ "/?q=" | append: e }}">', '<a href="/?q=a+b%26c">'],
    ['<!--[if mso]><v:rect href="/?q={{ q }}"><![endif]-->', '<!--[if mso]><v:rect href="/?q=a%20b%26c"><![endif]-->'],
    [
      '<img src="data:image/png;base64,{{ "aGk=" }}"><a href="{{ "data" }}.html">',
      '<img src="data:image/png;base64,aGk="><a href="data.html">',
    ],
    ['<a href="{{ script }}"><img src = {{ script | escape }}>', ["bad_value script", "bad_value script"]],
    ['{% capture u %}{{ script }}{% endcapture %}{{ u }}<a href=" {{ u }}">', ["bad_value script"]],
    ['{% capture a %}<a href="U">{% endcapture %}{{ a | replace: "U", script }}', ["bad_value a"]],
    ['<a href="{{ "java" }}{{ "script:go()" }}">', ["bad_value"]],
    ['<a href="{{ "DATA" }}:text/html,x">', ["bad_value"]],
    ['<!--[if mso]><v:rect href="{{ script }}"><![endif]-->', ["bad_value script"]],
  ]);

  describe("as a whole template", () => {
    table(
      [
        [
          "https://example.com/{{ q }}?q={{ q }}&e={{ q | url_encode }}",
          "https://example.com/a%20b&c?q=a%20b%26c&e=a+b%26c",
        ],
        ["{{ script }}", ["bad_value script"]],
      ],
      data,
      { escape: "url" },
    );
  });
});

describe("a srcset", () => {
  const srcset = (value) => `<img srcset="${value}">`;
  html(
    [
      ["/a?t={{ q }} 1x, /b?t={{ q }} {{ 2 }}x", "/a?t=a%20b%26c 1x, /b?t=a%20b%26c 2x"],
      ["/a?w=1, {{ url }} 2x,{{ '/c d' }} 3x", "/a?w=1, https://example.com/a%20b?x=1&amp;y=%20 2x,/c%20d 3x"],
      [
        "{{ '/a?w=1&h=1 320w,/w_2,h_2/b 640w' }}, /{{ q }} 900w",
        "/a?w=1&amp;h=1 320w, /w_2,h_2/b 640w, /a%20b&amp;c 900w",
      ],
      ["{{ '/a, /b 2x' }}", "/a, /b 2x"],
      ["{{ ',data:x,' }} 2x", "%2Cdata:x%2C 2x"],
    ].map((row) => row.map(srcset)),
  );
  html([
    [srcset("/a 1x, {{ 'data:x' }} 2x"), ["bad_value"]],
    [srcset("{{ '/a 1x, data:x 2x' }}"), ["bad_value"]],
    [srcset("{{ 'da' }}{{ 'ta:x' }}"), ["bad_value"]],
    [srcset("/a {{ '1x, data:x' }}"), ["bad_value"]],
  ]);
});

describe("styles and scripts", () => {
  html([
    [
      `<p style="color: {{ 'rgb(1, 2, 3)' }}; font: {{ "'A B', serif" }}">`,
      '<p style="color: rgb(1, 2, 3); font: &#39;A B&#39;, serif">',
    ],
    [`<p style="background: url('{{ "/a').png" }}')">`, `<p style="background: url('/a%27%29.png')">`],
    [
      `<style>p::after { content: "{{ '";}' }}" }</style>{{ q }}`,
      '<style>p::after { content: "\\0022 \\003b \\007d " }</style>a b&amp;c',
    ],
    ['<p style="background: url({{ script }})">', ["bad_value script"]],
    [
      '<script>{"a": "{{ "</b>" }}", "b": {{ 2 }}, "c": {{ q }}}</script>',
      '<script>{"a": "\\u003c/b\\u003e", "b": 2, "c": "a b\\u0026c"}</script>',
    ],
    ["<script>go({{ list | json }})</script>", '<script>go(["\\u003c","\\u003e"])</script>'],
  ]);

  test.each(["red; top: 0", "red}", "url(//example.com)", "'", "f(", "/* a", "</style>", "\\3b"])(
    "%j is refused in CSS",
    (value) => {
      for (const source of ['<p style="color: {{ value }}">', "<style>p { color: {{ value }} }</style>"]) {
        expect(resultOf(source, { value }, { escape: "html" })).toEqual(["bad_value value"]);
      }
    },
  );
});

test("no value changes the elements or attributes of a document, or makes a script link", () => {
  const shape = (document) => {
    const found = [];
    const onopentag = (name, attributes) => {
      const { protocol } = URL.parse(attributes.href ?? "", "https://example.com") ?? {};
      found.push([name, Object.keys(attributes), ["javascript:", "data:"].includes(protocol)]);
    };
    new Parser({ onopentag }).end(document);
    return found;
  };
  const places = [
    "<p>@</p>",
    '<p title="@">',
    "<p title='@'>",
    "<p title=@ id=a>",
    '<a href="@@">',
    "<a href=@ id=a>",
    "<img srcset='@ 1x, @' id=a>",
    '<a href="@:x">',
    '<p style="a:@">',
    "<style>a{b:'@'}</style>",
    "<title>@</title>",
    "<!--@-->",
    '<p onclick="a(@)">',
    "<script>'@'</script>",
  ];
  const prints = [
    "{{ v }}",
    "{{ v | escape }}",
    "{{ c }}",
    "{{ c | upcase | prepend: v }}",
    "{{ c | truncate: 9 }}",
    "{{ c | slice: 1, 9 | titlecase }}",
    "{{ c | push: v | array_to_sentence_string }}",
    "{{ v | strip_html }}",
    "{{ v | url_encode | url_decode }}",
    "{{ c | replace: '<', v }}",
  ];
  const pieces = [
    "<",
    ">",
    '"',
    "'",
    " ",
    "\n",
    "=",
    "/",
    "-",
    "&",
    "&lt;",
    "&#58;",
    ":",
    "java",
    "script",
    "data",
    "<b>",
    "</style>",
    "</title>",
    "</script>",
    "\\",
    "`",
    "x",
  ];
  const values = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((chosen) => chosen.join(""));
  let rendered = 0;
  const property = fc.property(fc.constantFrom(...places), fc.constantFrom(...prints), values, (place, print, v) => {
    const outcome = outcomeOf(
      `{% capture c %}{{ v }}{% endcapture %}${place.replaceAll("@", print)}<hr>`,
      { v },
      { escape: "html" },
    );
    if (!outcome.ok) return void expect(outcome.problems.every(({ code }) => code === "bad_value")).toBe(true);
    rendered++;
    expect(shape(outcome.value)).toEqual(shape(`${place.replaceAll("@", "x")}<hr>`));
  });
  fc.assert(property, { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 2000) });
  expect(rendered).toBeGreaterThan(1500);
});

describe("a value made of pieces stays one value", () => {
  const captured = (body, use) => `{% capture c %}${body}{% endcapture %}${use}`;
  html([
    [captured('A "{{ q }}"', '<img alt="{{ c }}">'), '<img alt="A &quot;a b&amp;c&quot;">'],
    [captured("It's on", "<img alt='{{ c }}' title={{ c }}>"), "<img alt='It&#39;s on' title=It&#39;s&#32;on>"],
    [captured("5% &amp; {{ q }}%21", '<a href="?t={{ c }}">'), '<a href="?t=5%25%20%26%20a%20b%26c%21">'],
    [captured("/p?a=1&copy=2", '<a href="/in?next={{ c }}">'), '<a href="/in?next=%2Fp%3Fa%3D1%26copy%3D2">'],
    [captured("a=1&b={{ q }}", '<a href="?z=0&{{ c }}">'), '<a href="?z=0&a=1&b=a%20b%26c">'],
    [captured("&b={{ q }}", '<a href="?a=1{{ c }}">'), '<a href="?a=1&b=a%20b%26c">'],
    [captured("/?a={{ q }}&b=1", '<a href="{{ c | escape }}">'), '<a href="/?a=a%20b%26c&amp;b=1">'],
    [captured("<b>R&amp;D {{ q }}", "{{ c | escape | escape_once | raw }}"), "&lt;b&gt;R&amp;D a b&amp;c"],
    ['<a href="?q={{ q | url_encode | escape }}">', '<a href="?q=a+b%26c">'],
    [
      `{% assign e = q | url_encode %}<a href="{{ '/?q=' | append: e | append: '&b=1' }}">`,
      '<a href="/?q=a+b%26c&amp;b=1">',
    ],
  ]);
});

describe("captured HTML is escaped once after any filter that passes it on", () => {
  const bold = "<b>tea &amp; a b&amp;c</b>";
  const captures =
    "{% capture c %}<b>tea &amp; {{ q }}</b>{% endcapture %}{% capture t %}tea &amp; {{ q }}{% endcapture %}";
  test.each([
    ["list | push: c | unshift: c | join", `${bold} &lt; &gt; ${bold}`],
    ["list | push: c | array_to_sentence_string", `&lt;, &gt;, and ${bold}`],
    ["'a' | match: a: c", bold],
    ["2 | pluralize: t, c", `2 ${bold}`],
    ["1 | plural: t, c", "tea &amp; a b&amp;c"],
    ["c | titlecase", "<b>Tea &amp; A B&amp;C</b>"],
    ["t | titlecase | cast_apostrophe", "Tea &amp; A B&amp;C&#39;s"],
    ["t | highlight: '&'", "tea <mark>&amp;</mark> a b<mark>&amp;</mark>c"],
    ["t | slice: 4, 3", "&amp; a"],
    ["t | url_encode", "tea+%26+a+b%26c"],
    ["c | slice: 0, 10", "<b>tea "],
    ["c | truncate: 13", "<b>tea ..."],
    ["c | truncate: 24, ''", "<b>tea &amp; a b&amp;c"],
  ])("%s", (pipeline, expected) => {
    expect(resultOf(`${captures}{{ ${pipeline} }}`, data, { escape: "html" })).toBe(expected);
  });
});

describe("a parameter that is named like an entity stays a parameter", () => {
  const link = "{% capture u %}/?q={{ q }}&copy=1{% endcapture %}";
  html([
    [`${link}<a href="{{ u | squish }}">`, '<a href="/?q=a%20b%26c&copy=1">'],
    [`${link}{{ u | img_tag }}`, '<img src="/?q=a%20b%26c&amp;copy=1" />'],
    ["{{ '/?a=1&copy=2&region=eu' | strip_html }}", "/?a=1&amp;copy=2&amp;region=eu"],
  ]);
});

describe("an apostrophe in a CSS comment opens no string", () => {
  html([
    ["<style>/* it's **/a{top:{{ 'calc(1px)' }} }</style>", "<style>/* it's **/a{top:calc(1px) }</style>"],
    ["<style>/* it's */a{background:url({{ script }})}</style>", ["bad_value script"]],
  ]);
});
