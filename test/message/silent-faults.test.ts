import { expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import {
  compileProblems,
  EMAIL,
  htmlSource,
  inBody,
  inColumn,
  mjmlSource,
  OPTIONS,
  render,
  smsSource,
  sourceOf,
} from "./helpers.js";

test.each([
  ["a number sign", sourceOf("sms:\n  body: We are #1 in town\n"), "start of a comment"],
  ["an exclamation mark", sourceOf("sms:\n  body: !Hola amigo\n"), "would drop"],
  ["an ampersand", sourceOf("sms:\n  body: &more to come\n"), "would drop &more"],
  ["a leading zero", sourceOf("push:\n  data: { zip: 01234 }\n"), "as the number 1234"],
  ["a long id", sourceOf("push:\n  data: { id: 12345678901234567891 }\n"), "as the number"],
  ["Liquid in a key", sourceOf({ push: { data: { "{{ trigger.key }}": "a" } } }), "cannot hold Liquid"],
  ["JSON as text", sourceOf({ webhook: { body: '{"a": "{{ trigger.a }}"}' } }), "as one string"],
  ["a layout around plain text", sourceOf({ email: { ...EMAIL, layout: "a" } }, { "email.txt": "Hi" }), "plain text"],
  ["an HTML snippet in an SMS", smsSource("{{ snippets.bye }}", { "_snippets/bye.html": "<p>Bye</p>" }), "is HTML"],
  [
    "encoded Liquid",
    htmlSource('<a href="https://example.com/?e=%7B%7B%20customer.id%20%7D%7D">a</a>'),
    "percent-encoded",
  ],
  ["split Liquid", htmlSource("Hi {<span>{ customer.name }}</span>"), "is broken"],
  ["a spaced tag", smsSource("{ % if customer.vip %}VIP{ % endif %}"), "is broken"],
  ["a lost brace", smsSource("Hi {customer.name}}"), "is broken"],
  ["MJML in an HTML file", htmlSource(inColumn("<mj-text>Hi</mj-text>")), "This is MJML"],
  ["an open comment", htmlSource("<p>a</p><!-- old <p>b</p>"), "never closed"],
  ["an open style", htmlSource("<style>p{} <p>b</p>"), "never closed"],
  ["an open link", htmlSource('<a href="https://example.com>Go</a> <a href="#">b</a>'), "no closing quote"],
  ["an open comment in MJML", mjmlSource(inColumn("<mj-text>a <!-- b</mj-text><mj-text>c</mj-text>")), "never closed"],
  ["an address in brackets", htmlSource("Write to <help@example.com>"), "for a tag"],
  [
    "a section after the body",
    mjmlSource("<mjml><mj-body></mj-body><mj-section></mj-section></mjml>"),
    "the one mj-body",
  ],
  ["a second body", mjmlSource("<mjml><mj-body></mj-body><mj-body></mj-body></mjml>"), "the one mj-body"],
  [
    "text after a document in a layout",
    mjmlSource(`${inBody("")}\nPS`, { layout: "a" }, { "_layouts/a.mjml": inBody("{{ content }}") }),
    "What follows",
  ],
  ["a stray emoji", mjmlSource(inColumn("<mj-text>Hi</mj-text>🎉")), "leaves out text"],
])("a template is refused for %s", async (_, source, says) => {
  expect((await compileProblems(source))[0]?.message).toContain(says);
});

test.each([
  ["a comment", sourceOf("sms:\n  body: Hi # short\n")],
  ["an anchor", sourceOf("sms:\n  body: &text Hi\npush:\n  body: *text\n")],
  ["raw", smsSource("{% raw %}{ % if %}{% endraw %}")],
  ["comments", htmlSource("<!-- <style> <mj-text> --><!--[if !mso]><!--><p>a</p><!--<![endif]-->")],
  ["nested CSS", htmlSource("<style>@media print{a{width:100%}}</style><p>a</p>")],
])("a template is not refused for %s", async (_, source) => {
  expect(await compileProblems(source)).toEqual([]);
});

test.each([
  ["foreign_merge_tag", smsSource("Hi *|FNAME|*")],
  ["unencoded_link", htmlSource('{% assign url = "https://example.com/?e=" | append: customer.email %}{{ url }}')],
  ["escaped_markup", htmlSource('{{ trigger.lines | join: "<br>" }} {{ trigger.a | default: "&nbsp;" | raw }}')],
  ["markup_in_plain_text", smsSource("{{ trigger.note | newline_to_br }}")],
  ["unused_file", htmlSource("Hi", {}, { "email_fr.html": "Salut", "email.de.html": "Hallo" })],
  ["dead_link", htmlSource('<img src="logo.png"><a href="#">a</a>', {}, { "samples/default.json": "{}" })],
])("check warns of %s", async (code, source) => {
  expect((await checkTemplate(source, OPTIONS)).problems).toMatchObject([{ code, severity: "warning" }]);
});

test("the preheader is not put in a comment", async () => {
  const source = htmlSource('<!--[if mso]><body class="mso"><![endif]--><body><p>a</p></body>', { preheader: "Soon" });
  expect((await render(source)).html).toMatch(/<body><div [^>]*>Soon</);
});

test.each([
  ["zh-TW", "繁"],
  ["zh-CN", "简"],
  ["zh-HK,zh;q=0.9", "繁"],
])("%s reads its own script", async (locale, body) => {
  const locales = { zh: { sms: { body: "简" } }, "zh-Hant": { sms: { body: "繁" } } };
  expect((await render(sourceOf({ sms: { body: "Hi" }, locales }), { customer: { locale } })).body).toBe(body);
});
