import { expect, test } from "vitest";
import { htmlSource, render } from "./helpers.js";

const trigger = { name: "A & B", steps: ["Boil", "Pour"], url: "https://example.com/a", lines: "one\ntwo", on: true };

test.each([
  ["paragraphs", "<h1>Hi</h1>\n<p>  one\n two </p><p>three<br>four</p>", "Hi\n\none two\n\nthree\nfour"],
  ["an old price", "<p>$8 <s>$10</s></p>", "$8 ~$10~"],
  ["a block that ends one element and starts another", "<p hidden>a{% if trigger.off %}</p><p>{% endif %}b</p>c", "c"],
  ["raised digits", "$5<sup>99</sup> on the 1<sup>st</sup>", "$5^99 on the 1st"],
  ["a mail link with a subject", '<a href="mailto:a@example.com?subject=A%20B">Write</a>', "Write (a@example.com)"],
  ["entities", "<p>&euro;5 &lt; {{ trigger.name }}</p>", "€5 < A & B"],
  ["a numbered list", "<ol>{% for s in trigger.steps %}<li>{{ s }}</li>{% endfor %}</ol>", "1. Boil\n2. Pour"],
  ["a list", "<p>Do:</p><ul><li>a</li><li><p>b</p></li></ul>", "Do:\n\n- a\n\n- b"],
  ["rows", "<table><tr><td>Tea</td><td>2</td></tr><tr><td>Jam</td><td>1</td></tr></table>", "Tea 2\nJam 1"],
  ["a link that shows its address", '<a href="{{ trigger.url }}">{{ trigger.url }}</a>', "https://example.com/a"],
  ["a mail link", '<a href="mailto:a@example.com">a@example.com</a> <a href="#top">Top</a>', "a@example.com Top"],
  [
    "a linked image",
    '<a href="{{ trigger.url }}"><img src="a.png" alt="{{ trigger.name }}"></a>',
    "A & B (https://example.com/a)",
  ],
  [
    "what is hidden",
    '<style>p{}</style><div style="display: none">{{ trigger.name }}</div><!-- {{ trigger.name }} -->Seen',
    "Seen",
  ],
  ["preformatted text", "<pre>a  b\n{{ trigger.lines }}</pre>", "a  b\none\ntwo"],
  ["line breaks from a filter", "<p>{{ trigger.lines | newline_to_br }}</p>", "one\ntwo"],
  ["a tag that Liquid opens", "{% if trigger.on %}<div hidden>{% else %}<div>{% endif %}a</div>b", "b"],
  [
    "Liquid between attributes",
    '<a {% if trigger.on %}href="{{ trigger.url }}"{% endif %}>Go</a>',
    "Go (https://example.com/a)",
  ],
])("the text part handles %s", async (_, html, text) => {
  expect((await render(htmlSource(html), { trigger })).text).toBe(text);
});
