import mjml2html from "mjml";
import { describe, expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import {
  compileProblems,
  EMAIL,
  failure,
  htmlSource,
  inBody,
  inColumn,
  mjmlSource,
  OPTIONS,
  placeOf,
  render,
  sourceOf,
} from "./helpers.js";

const section = (text) => `<mj-section><mj-column><mj-text>${text}</mj-text></mj-column></mj-section>`;
const squeezed = (html) => html.replace(/\s+/g, " ");
const findings = async (source) => (await checkTemplate(source, OPTIONS)).problems;

describe("MJML that mjml compiles with a warning", () => {
  test.each([
    ["an attribute that it lacks", `<mjml>\n<mj-body font-family="Arial">${section("Hi")}</mj-body></mjml>`, "2:10"],
    ["a value of the wrong type", inColumn('<mj-text>Hi</mj-text>\n<mj-spacer height="20" />'), "2:12"],
    ["a stray letter", inBody(`${section("Hi")}\ns${section("Bye")}`), "2:1"],
    [
      "defaults for an element that is gone",
      inBody(section("Hi"), "<mj-attributes>\n<mj-container /></mj-attributes>"),
      "2:2",
    ],
    ["a stray tag", inColumn("<mj-text>Hi</mj-text>\n<br />"), "2:2"],
    ["an element in the wrong parent", inBody("\n<mj-text>Hi</mj-text>"), "2:2"],
  ])("gives mjml's own HTML and a warning: %s", async (_, mjml, place) => {
    expect(squeezed((await render(mjmlSource(mjml))).html)).toBe(squeezed((await mjml2html(mjml)).html));
    const found = await findings(mjmlSource(mjml));
    expect(found.map((it) => [it.severity, placeOf(it)])).toEqual([["warning", `note/email.mjml:${place}`]]);
  });

  test("still renders beside a value that MJML computes on, which is still checked", async () => {
    const source = mjmlSource(inColumn('<mj-text a="1" b="2" height="3" padding="{{ trigger.pad }}">Hi</mj-text>'));
    expect((await render(source, { trigger: { pad: "7px" } })).html).toContain("padding:7px");
    expect((await failure(source, { trigger: { pad: "wide" } })).reason).toBe("bad_value");
  });

  test.each([
    ["words", inBody(`${section("Hi")}Sale`)],
    ["a word of one character", inBody(`${section("Hi")}好`)],
    ["words in HTML", inColumn("<p>Sale</p>")],
    ["Liquid in HTML", inColumn('<mj-text>Hi</mj-text><img src="{{ trigger.a }}" />')],
    ["an image in HTML", inColumn('<mj-text>Hi</mj-text><img src="https://example.com/a.png" />')],
    ["an element in HTML", inColumn("<div><mj-text>Hi</mj-text></div>")],
    ["an element that holds no others", inColumn("<mj-divider><mj-text>Hi</mj-text></mj-divider>")],
    ["a link on an element that has none", inColumn('<mj-text href="{{ trigger.a }}">Hi</mj-text>')],
    ["Liquid in an unknown attribute", inColumn('<mj-button herf="{{ trigger.a }}">Hi</mj-button>')],
  ])("is refused if it would lose %s", async (_, mjml) => {
    expect(await compileProblems(mjmlSource(mjml))).toMatchObject([{ code: "invalid_mjml" }]);
  });
});

describe("inline_css", () => {
  const inlined = async (html, trigger = {}, files = {}) =>
    (await render(htmlSource(html, { inline_css: true }, files), { trigger })).html;
  const afterSheet = (html) => html.slice(html.lastIndexOf("</style>") + "</style>".length);

  test.each([
    [
      "the more specific rule",
      ".a{color:red} p{color:blue;margin:0}",
      "<P class=a>x",
      '<P class=a style="margin: 0; color: red;">x',
    ],
    [
      "the author's own style",
      "p{color:red;margin:0}",
      "<p style='color:blue'>x</p>",
      '<p style="margin: 0; color:blue">x</p>',
    ],
    [
      "an important rule",
      "p{color:red!important}",
      '<p style="color:blue">x</p>',
      '<p style="color:blue; color: red;">x</p>',
    ],
    [
      "Outlook's attributes",
      "td{width:90px}",
      "<table><tr><td>x</table>",
      '<table><tr><td style="width: 90px;" width="90">x</table>',
    ],
    ["an empty element", "br{clear:both}", "x<br/><br />", 'x<br style="clear: both;"/><br style="clear: both;" />'],
    [
      "no state, query or hack",
      "a:hover{top:0} @media print{a{top:0}} a::after{top:0} a:::b{top:0}",
      "<a>x</a>",
      "<a>x</a>",
    ],
    ["a value in the sheet", "b{font-family:{{ trigger.font }}}", "<b>x</b>", `<b style="font-family: 'A B';">x</b>`],
    [
      "a rule in a branch",
      "{% if trigger.on %}b{top:0}{% else %}b{top:1px}{% endif %}",
      "<b>x</b>",
      '<b style="top: 0;">x</b>',
    ],
    ["a class from Liquid", ".a{top:0}", '<b class="{{ "a" }}">x</b>', '<b class="a" style="top: 0;">x</b>'],
    ["an id from Liquid", "#a{top:0}", '<b id="{{ "a" }}">x</b>', '<b id="a" style="top: 0;">x</b>'],
    [
      "Liquid between attributes",
      ".a{top:0}",
      '<b {% if 1 < 2 %}class="a"{% endif %}>x</b>',
      '<b class="a" style="top: 0;">x</b>',
    ],
    [
      "a style from Liquid",
      "b{top:0}",
      '<b style="{% if trigger.on %}left:0{% endif %}">x</b>',
      '<b style="top: 0; left:0">x</b>',
    ],
    [
      "a place in a loop",
      "b:first-child{top:0}",
      "<p>{% for n in (1..2) %}<b>{{ n }}</b>{% endfor %}</p>",
      '<p><b style="top: 0;">1</b><b>2</b></p>',
    ],
    [
      "rows in a loop",
      "tr{top:0}",
      "<table>{% for n in (1..1) %}<tr><td>{{ n }}</td></tr>{% endfor %}</table>",
      '<table><tr style="top: 0;"><td>1</td></tr></table>',
    ],
  ])("follows %s", async (_, css, body, expected) => {
    expect(afterSheet(await inlined(`<style>${css}</style>${body}`, { on: true, font: '"A B"' }))).toBe(expected);
  });

  test("keeps the sheet, with its media queries", async () => {
    const sheet = "<style>p { top: 0 } @media (max-width: 480px) { p { top: 1px !important } }</style>";
    expect(await inlined(`${sheet}<p>x</p>`)).toBe(`${sheet}<p style="top: 0;">x</p>`);
  });

  test("reaches through a layout, however it is named", async () => {
    const files = {
      "_layouts/a.html": "<style>b{top:0}</style>{{ content }}",
      "_layouts/b.mjml": inColumn("<mj-text>{{ content }}</mj-text>"),
    };
    for (const [html, layout] of [
      ["<b>x</b>", "a"],
      ['{% layout "a" %}<b>x</b>'],
      ["<style>b{top:0}</style><b>x</b>", "b"],
    ]) {
      expect((await render(htmlSource(html, { inline_css: true, layout }, files))).html).toContain(
        '<b style="top: 0;">x</b>',
      );
    }
  });

  test.each([
    ["dearly", undefined, false],
    ["shopify", undefined, false],
    ["customerio", undefined, true],
    ["customerio", false, false],
  ])("in %s, set to %s, is %s", async (dialect, inline_css, isOn) => {
    const source = sourceOf(
      { dialect, email: { ...EMAIL, inline_css } },
      { "email.html": "<style>b{top:0}</style><b>x</b>" },
    );
    expect((await render(source)).html.includes("<b style")).toBe(isOn);
  });
});

describe("layout and block in MJML", () => {
  const layouts = {
    "_layouts/frame.mjml": inBody(
      `{% block top %}${section("Top {{ title | default: 'none' }}")}{% endblock %}{{ content }}${section("{% block sign %}Us{% endblock %}")}`,
    ),
    "_layouts/inner.mjml": `{% layout "frame" %}{% block top %}${section("Inner")}{{ block.super }}{% endblock %}{% block %}{% endblock %}`,
    "_layouts/loop.mjml": '{% layout "loop" %}{{ content }}',
  };
  const top = `{% block top %}${section("Own")}{% endblock %}`;

  test.each([
    [`{% layout "frame" %}${section("Body")}`, "Top none|Body|Us"],
    [`{% layout 'frame', title: trigger.name %}\n{%- block sign -%} Me {%- endblock -%}`, "Top Ada|Me"],
    [
      `{% layout "frame" %}{% if trigger.name %}{% assign title = "set" %}{% endif %}${section("Body")}`,
      "Top set|Body|Us",
    ],
    [
      `{% layout "frame" %}{% block top %}{% for n in (1..2) %}${section("{{ n }}")}{% endfor %}{% endblock %}`,
      "1|2|Us",
    ],
    [
      `{% layout "inner" %}{% block top %}{{ block.super }}${section("Own")}{% endblock %}${section("Body")}`,
      "Inner|Top none|Own|Body|Us",
    ],
    [`{% layout "frame" %}${inBody(top + section("Body"))}`, "Own|Body|Us"],
    [`{% layout none %}${inBody(top)}`, "Own"],
  ])("%s", async (mjml, text) => {
    const message = await render(mjmlSource(mjml, {}, layouts), { trigger: { name: "Ada" } });
    expect(message.text.replaceAll("\n\n", "|")).toBe(text);
  });

  test("an email fills the blocks of the layout in template.yaml", async () => {
    expect((await render(mjmlSource(top + section("Body"), { layout: "frame" }, layouts))).text).toBe(
      "Own\n\nBody\n\nUs",
    );
  });

  test.each([
    ['{% layout "farme" %}', /no layout named farme/],
    ["{% layout trigger.name %}", /name must be in quotes/],
    ['{% layout "loop" %}', /includes itself/],
    [`{% layout "frame" %}{% block tpo %}${section("Own")}{% endblock %}`, /no block of this name/],
    [`{% layout "frame" %}{% if trigger.a %}${top}{% endif %}`, /cannot be inside an if/],
    [`{% layout "frame" %}{% block top %}${top}{% endblock %}`, /come to over/],
  ])("refuses %s", async (mjml, message) => {
    expect((await compileProblems(mjmlSource(mjml, {}, layouts)))[0].message).toMatch(message);
  });
});

describe("a translation's language and direction", () => {
  const translated = async (locale, extension, markup, files = {}, email = {}) => {
    const bodies = { [`email.${extension}`]: markup, [`email.${locale}.${extension}`]: markup, ...files };
    return (await render(sourceOf({ email: { ...EMAIL, ...email } }, bodies), { customer: { locale } })).html;
  };

  test.each([
    ["ar", "rtl", "right"],
    ["dv", "rtl", "right"],
    ["az-Arab", "rtl", "right"],
    ["pt-BR", "ltr", "left"],
  ])("in MJML, %s runs %s", async (locale, dir, align) => {
    const html = await translated(locale, "mjml", inBody(section("x")));
    expect(html).toContain(`<html lang="${locale}" dir="${dir}"`);
    expect(new Set(html.match(/(?<=direction:)\w+/g))).toEqual(new Set([dir]));
    expect(html).toMatch(new RegExp(`text-align:${align};[^>]*>x<`));
  });

  test.each([
    [inColumn('<mj-text align="center">x</mj-text>'), "center"],
    [inColumn("<mj-text>x</mj-text>", '<mj-attributes><mj-all align="center" /></mj-attributes>'), "center"],
    [inColumn("<mj-text>x</mj-text>", '<mj-attributes><mj-text align="left" /></mj-attributes>'), "left"],
    [inColumn("<mj-text>x</mj-text>", '<mj-attributes><mj-text color="red" /></mj-attributes>'), "right"],
    [inColumn("<mj-text>x</mj-text>").replace("<mjml", '<mjml dir="ltr"'), "left"],
  ])("what the author set stays: %s", async (mjml, align) => {
    expect(await translated("he", "mjml", mjml)).toMatch(new RegExp(`text-align:${align};[^>]*>x<`));
  });

  test.each([
    ["<html><body>x</body></html>", '<html lang="fa" dir="rtl"><body lang="fa" dir="rtl">x</body></html>'],
    ["<html lang=fa-AF dir=ltr>x</html>", "<html lang=fa-AF dir=ltr>x</html>"],
    ["<p>x</p>", '<div lang="fa" dir="rtl"><p>x</p></div>'],
    ['{% layout "page" %}x', '<html lang="fa" dir="rtl">x</html>'],
  ])("in HTML, %s", async (written, html) => {
    expect(await translated("fa", "html", written, { "_layouts/page.html": "<html>{{ content }}</html>" })).toBe(html);
  });

  test("a left-to-right email that names its language is left as it is", async () => {
    expect(await translated("de", "html", '<html lang="de-CH">x</html>')).toBe('<html lang="de-CH">x</html>');
  });

  test("a shared layout takes the email's", async () => {
    const files = { "_layouts/frame.mjml": inBody("{{ content }}") };
    expect(await translated("ur", "mjml", section("x"), files, { layout: "frame" })).toContain('lang="ur" dir="rtl"');
  });

  test("the default file takes the project's, if it is written in it", async () => {
    expect((await render(htmlSource("<p>שלום {{ 1 }}</p>"), {}, { locale: "he" })).html).toContain('dir="rtl"');
    expect((await render(htmlSource("<p>Hello</p>"), {}, { locale: "he" })).html).toBe("<p>Hello</p>");
  });
});

describe("links", () => {
  const url = "https://example.com/p?id=3&via=a+b#top";

  test.each([
    ['name="facebook" href="{{ trigger.url }}"', "u"],
    [`href="${url.replace("&", "&amp;")}" name="twitter"`, "url"],
    ['name="{{ trigger.network }}" href="{{ trigger.url }}"', "url"],
    ['name="facebook" href="{{ trigger.url | url_encode }}"', "u"],
  ])("a social element with %s shares the whole link", async (attributes, parameter) => {
    const mjml = inColumn(`<mj-social><mj-social-element ${attributes}>Share</mj-social-element></mj-social>`);
    const { html } = await render(mjmlSource(mjml), { trigger: { url, network: "linkedin" } });
    expect(new URL(/<a\s+href="([^"]*)"/.exec(html)[1]).searchParams.get(parameter)).toBe(url);
  });

  test("one that shares nothing links as it is", async () => {
    const element = '<mj-social-element name="facebook-noshare" href="{{ trigger.url }}">Us</mj-social-element>';
    const { text } = await render(mjmlSource(inColumn(`<mj-social>${element}</mj-social>`)), { trigger: { url } });
    expect(text).toContain(`Us (${url})`);
  });

  test.each([{}, { "samples/default.json": "{}", "samples/other.json": "{}" }])(
    "a path with no host is reported once, at its own line",
    async (samples) => {
      const html =
        '<!-- <a href="old"> --><a href="http{{ "s" }}://example.com">Hi</a>\n<img src="art/a.png">\n<a href="/x/{{ 1 }}">x</a>';
      expect((await findings(htmlSource(html, {}, samples))).map((it) => [it.code, placeOf(it)])).toEqual([
        ["dead_link", "note/email.html:2:11"],
        ["dead_link", "note/email.html:3:10"],
      ]);
    },
  );
});
