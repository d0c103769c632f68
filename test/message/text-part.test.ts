import { expect, test } from "vitest";
import { htmlSource, inColumn, mjmlSource, render } from "./helpers.js";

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
  [
    "a hidden cell that is not closed",
    '<table><tr><td style="display:none">x<td>Sum 9</table><p>Thanks.',
    "Sum 9\n\nThanks.",
  ],
  ["a hidden item that is not closed", "<ul><li hidden>a<li>b</ul>", "- b"],
  ["a paragraph that a branch ends", "<p hidden>a{% if trigger.off %}<div>b</div>{% endif %}c</p>d", "d"],
  [
    "words that a table moves out",
    "<table>{% for s in trigger.steps %}<tr><td>{{ s }}</td></tr>-{% endfor %}</table>",
    "--\n\nBoil\nPour",
  ],
  [
    "a price struck out by CSS",
    '<span style="text-decoration:line-through">90</span><span style="margin-left:8px">70</span>',
    "~90~ 70",
  ],
  [
    "a strike that is empty, nested or undone",
    '<s>{{ "" }}</s><s> a <del>b</del> </s><s style="text-decoration:none">c</s>',
    "~a b~ c",
  ],
  ["a margin before a full stop", 'Use <b style="padding:0 6px">TEA</b>.', "Use TEA."],
  [
    "spans as blocks",
    '<style>.l{display:block}</style><span class="l">Flat 7</span><span class="l">2 Hill Road</span>',
    "Flat 7\n2 Hill Road",
  ],
  [
    "blocks in a line",
    '<div style="display:flex"><span>4</span><span>5</span></div><p style="display:inline">6</p>7',
    "4 5\n\n67",
  ],
  ["digits raised by CSS", '$7<span style="vertical-align:super">50</span> 1<sup></sup>0', "$7^50 10"],
  [
    "a teaser that a class hides",
    '<style>.t{display:none!important}</style><div class="a t" style="display:block">x</div>y',
    "y",
  ],
  [
    "a teaser with no height",
    '<div style="max-height:0;overflow:hidden">x</div><div style="max-height:0">y</div>',
    "y",
  ],
  ["a size that a child restores", '<div style="font-size:0">x<b style="font-size:14px">y</b></div>', "y"],
  [
    "a copy for phones",
    "<style>i{display:none}@media (max-width:480px){i{display:block}b{display:none}}</style><b>x</b><i>y</i>",
    "x",
  ],
  ["a sheet with faults", "<style>p{color} b:::x{display:none} i{;display:none} u{</style><b>x</b><i>y</i>", "x"],
  ["a sheet in a branch", "{% if trigger.off %}<style>b{display:none}</style>{% endif %}<b>x</b>", "x"],
  ["a sheet that Liquid writes", "<style>{% if trigger.on %}b{display:none}{% endif %}</style><b>x</b>y", "y"],
  [
    "a style from Liquid",
    `<b style="display:{{ 'none' }}">x</b><b style="{% if trigger.on %}opacity:0{% endif %}">y</b>z`,
    "z",
  ],
  [
    "a class from Liquid",
    '<style>.Boil{display:none}</style>{% for s in trigger.steps %}<p class="{{ s }}">{{ s }}</p>{% endfor %}',
    "Pour",
  ],
  [
    "a rule for the last item",
    "<style>i:last-child{display:none}</style><p>{% for s in trigger.steps %}{{ s }}<i>, </i>{% endfor %}</p>",
    "Boil, Pour",
  ],
  ["a class in printed markup", `<style>p .t{display:none}</style><p>{{ '<b class="t">x</b>y' | raw }}</p>`, "y"],
  [
    "paragraphs in cells",
    "<table>{% for s in trigger.steps %}<tr><td><p>{{ s }}</p></td><td><p>$2</p></td></tr>{% endfor %}</table>",
    "Boil $2\nPour $2",
  ],
  ["columns", "<table><tr><td><h2>A</h2><p>b</p></td><td><h2>C</h2><p>d</p></td></tr></table>", "A\n\nb\n\nC\n\nd"],
  ["a list that starts later", '<ol start="{{ 6 }}"><li>a<li value="9">b<li>c</ol>', "6. a\n9. b\n10. c"],
  [
    "a list that counts down",
    '<ol reversed type="I">{% for s in trigger.steps %}<li>{{ s }}</li>{% endfor %}</ol>',
    "II. Boil\nI. Pour",
  ],
  [
    "a style from Liquid in a table that Liquid opens",
    `<table {% if trigger.on %}border{% endif %}><tr style="display:{{ 'none' }}"><td>x</table>y`,
    "y",
  ],
  ["a row with no table", "<tr><td><p>Fee</p></td><td>3</td></tr>", "Fee 3"],
  ["a box that its padding holds open", '<div style="height:0;overflow:hidden;padding:0 0 50%">x</div>', "x"],
  ["lines that CSS keeps", '<p style="white-space:pre-line">{{ trigger.lines }}</p>', "one\ntwo"],
])("the text part handles %s", async (_, html, text) => {
  expect((await render(htmlSource(html), { trigger })).text).toBe(text);
});

test("an accordion's words count as shown, and those that mj-style hides do not", async () => {
  const accordion = `<mj-accordion><mj-accordion-element><mj-accordion-title>Why?</mj-accordion-title>
    <mj-accordion-text>Because.</mj-accordion-text></mj-accordion-element></mj-accordion>`;
  const mjml = inColumn(
    `${accordion}<mj-text css-class="phone">Tap</mj-text>`,
    "<mj-style>.phone { display: none }</mj-style>",
  );
  expect((await render(mjmlSource(mjml))).text).toBe("Why?\n\nBecause.");
});
