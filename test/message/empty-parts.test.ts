import { describe, expect, test } from "vitest";
import { attempt, failure, htmlSource, inBody, inColumn, mjmlSource, placeOf, render, sourceOf } from "./helpers.js";

const PIXEL = '<img src="https://example.com/open.gif" width="1" height="1" alt="Opened">';
const PHOTO = '<img src="https://example.com/sale.jpg" width="100">';

describe("a link or an image", () => {
  const places = {
    "a link": (url) => htmlSource(`<a href="${url}">Go</a>`),
    "an image": (url) => htmlSource(`<p>Hi</p><img src="${url}">`),
    "a button": (url) => mjmlSource(inColumn(`<mj-button href="${url}">Go</mj-button>`)),
    "an MJML image": (url) => mjmlSource(inColumn(`<mj-image src="${url}" />`)),
    "a captured link": (url) => htmlSource(`{% capture link %}<a href="${url}">Go</a>{% endcapture %}{{ link }}`),
    "a tag with a condition": (url) => htmlSource(`<a {% if true %}id="a"{% endif %} href="${url}">Go</a>`),
  };

  test.each(Object.entries(places))("fails when data leaves %s blank, unless that is allowed", async (_, make) => {
    const context = { trigger: { url: " " } };
    const { problems } = await failure(make("{{ trigger.url }}"), context);
    expect(problems).toMatchObject([{ code: "bad_value", message: "A link or an image has no address" }]);
    expect((await attempt(make("{{ trigger.url | default: '' }}"), context)).ok).toBe(true);
  });

  test.each([
    ["{{ trigger.url }}", "www.example.com/a", "has no https://"],
    ["{{ trigger.url }}", "to follow", "has no https://"],
    ["{{ trigger.url }}/orders", "", "has no https://"],
    ["www.{{ trigger.url }}", "example.com", "has no https://"],
    ["https://{{ trigger.url }}/orders", "", "no address after its scheme"],
    ["mailto:{{ trigger.url }}", "", "no address after its scheme"],
  ])("fails at its place as %s with %j", async (href, url, says) => {
    const { problems } = await failure(places["a link"](href), { trigger: { url } });
    expect(problems).toMatchObject([{ code: "bad_value", message: expect.stringContaining(says) }]);
    expect(placeOf(problems[0])).toBe("note/email.html:1:10");
  });

  test("is reported once for each place, by its key, beside the other fields' problems", async () => {
    const html = '{% for n in (1..2) %}<a href="{{ trigger.a }}">Go</a>{% endfor %}<img src="{{ trigger.b }}">';
    const { problems } = await failure(htmlSource(html, { subject: "{{ trigger.c }}" }), {
      trigger: { a: "", b: "x" },
    });
    expect(problems.map(({ path }) => path)).toEqual(["trigger.c", "trigger.a", "trigger.b"]);
  });

  test.each([
    [
      "an image's link",
      mjmlSource(inColumn('<mj-image src="https://example.com/a.png" href="{{ trigger.url }}" />')),
      "",
    ],
    ["a link into an app", places["a link"]("{{ trigger.url }}"), "shop:///orders"],
    ["a provider's placeholder", places["a link"]("{{ trigger.url | raw }}"), "%leave%"],
    ["a path below a base", htmlSource('<base href="https://example.com"><a href="{{ trigger.url }}">Go</a>'), "/a"],
  ])("may be %s", async (_, source, url) => {
    expect((await attempt(source, { trigger: { url } })).ok).toBe(true);
  });
});

describe("a body", () => {
  const withNote = (rest: string, files = {}) => htmlSource(`<p>{{ trigger.note }}</p>${rest}`, {}, files);

  test.each([
    ["a tracking pixel", withNote(PIXEL)],
    ["a pixel by its style", withNote('<img src="https://example.com/o.gif" style="border:0;width:1px !important">')],
    ["a hidden image", withNote(`<div style="display:none">${PHOTO}</div>`)],
    ["a link with no label", withNote('<a href="https://example.com"></a>')],
    ["a text part", withNote("", { "email.txt": "Hi" })],
  ])("is blank with only %s", async (_, source) => {
    expect((await failure(source, { trigger: { note: "" } })).problems[0].message).toBe("email has a blank body");
    expect((await attempt(source, { trigger: { note: "♥" } })).ok).toBe(true);
  });

  test("is not blank with only a picture", async () => {
    expect((await attempt(withNote(PHOTO), { trigger: { note: "" } })).ok).toBe(true);
  });
});

test("a webhook's body may not be blank", async () => {
  const { problems } = await failure(sourceOf({ webhook: { body: "{{ trigger.note }}" } }), { trigger: { note: " " } });
  expect(problems).toMatchObject([{ message: "webhook.body is blank" }]);
});

describe("an email that is only its layout", () => {
  const section = (text: string) => `<mj-section><mj-column><mj-text>${text}</mj-text></mj-column></mj-section>`;
  const inHtml = (body: string) =>
    htmlSource(
      body,
      { layout: "a" },
      { "_layouts/a.html": "<h1>{{ 'Shop' }}</h1>\n{{ content }}\n<p>Bye</p>", "_snippets/s.html": "<p>S</p>" },
    );
  const inMjml = (body: string) =>
    mjmlSource(
      body,
      { layout: "a" },
      { "_layouts/a.mjml": inBody(`${section("Shop")}{{ content }}${section("Bye")}`) },
    );

  test.each([
    ["markup", inHtml("{% if trigger.on %}<p>Hi</p>{% endif %}\n")],
    ["a value", inHtml("{% assign a = 1 %}\n{% if trigger.on %}{{ a }}{% endif %}")],
    ["a snippet", inHtml('{% if trigger.on %}{% render "s" %}{% endif %}')],
    ["text beside a pixel", inHtml(`<p>{% if trigger.on %}Hi{% endif %}&nbsp;</p>${PIXEL}`)],
    ["an image", inHtml(`<div>{% if trigger.on %}${PHOTO}{% endif %}</div>`)],
    ["a value in MJML", inMjml(section("{% if trigger.on %}{{ trigger.on }}{% endif %}"))],
    [
      "an MJML image",
      inMjml(
        `<mj-section><mj-column>{% if trigger.on %}<mj-image src="https://example.com/a.png" />{% endif %}</mj-column></mj-section>`,
      ),
    ],
    ["MJML", inMjml(`{% if trigger.on %}\n${section("Hi")}\n{% endif %}\n`)],
  ])("fails when its one branch, of %s, is not taken", async (_, source) => {
    expect((await attempt(source, { trigger: { on: true } })).ok).toBe(true);
    expect((await failure(source, { trigger: {} })).problems[0].message).toContain("nothing in it but its layout");
  });

  test.each(["Hi", "{{ 7 }}", "{{ snippets.s }}", "<p>🎉</p>", '<p {% if true %}id="a">{% endif %}Hi</p>'])(
    "is not %s",
    async (body) => {
      expect((await attempt(inHtml(body))).ok).toBe(true);
    },
  );

  test("is not one that ends with a snippet", async () => {
    expect((await render(inHtml('{% render "s" %}'))).text).toBe("Shop\n\nS\n\nBye");
    expect((await render(inHtml("{% if trigger.on %}a{% endif %}{{ snippets.s }}"))).text).toBe("Shop\n\nS\n\nBye");
  });
});
