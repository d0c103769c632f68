import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineProject, inlineTemplate } from "../../shared/index.js";
import { escapeHtml } from "../../shared/liquid/escaping/encoders.js";
import { compileTemplate } from "../../shared/message/compile.js";
import { inputFromContext } from "../../shared/message/samples.js";
import { clickOfToken, deliveryOfPixel, trackerFor } from "../../shared/pipeline/consent/tracked-links.js";
import { hrefsIn, letter } from "./harness.js";

const KEY = { signingKey: "the key of these tests" };
const BASE = "https://mail.example.com";
const tracker = (id = "7") => trackerFor(KEY.signingKey, BASE, id, "k3v9x2m7q4w8zb");
const tokenOf = (link: string) => link.slice(`${BASE}/c/`.length);
/** Where a link leads, with an arrow if it is tracked. */
const leadsTo = (link: string) => (link.startsWith(`${BASE}/c/`) ? `→ ${clickOfToken(KEY, tokenOf(link))?.url}` : link);

async function render(source, { tracking = true as unknown, context = {}, channel = "email" as const } = {}) {
  const template = await compileTemplate(source, { timezone: "UTC", locale: "en", tracking });
  return template.render(channel, { ...inputFromContext(context), tracker });
}
const linksOf = async (html: string, options = {}, fields = {}) =>
  hrefsIn((await render(letter(html, fields), options)).message.html).map(leadsTo);

describe("a tracked link", () => {
  test("holds any valid address, however the HTML writes it", async () => {
    const odd = fc.string({ unit: fc.constantFrom(..."[]{}%20&=?#/:+'\"<> é€😀\\|^`;,.amp") });
    const urls = fc
      .tuple(fc.webUrl({ withQueryParameters: true, withFragments: true }), odd)
      .map(([url, end]) => `${url}/${end}`.trim());
    const template = await compileTemplate(letter("<p>Hi</p>{{ trigger.tag | raw }}"), {
      timezone: "UTC",
      locale: "en",
      tracking: true,
    });
    const property = fc.asyncProperty(
      urls,
      fc.constantFrom('"', "'"),
      fc.constantFrom("a href=", "A title='a > b'\nHREF = "),
      async (url, quote, start) => {
        fc.pre(URL.canParse(url));
        const tag = `<${start}${quote}${escapeHtml(url)}${quote}>Go</a>`;
        const { message } = await template.render("email", { ...inputFromContext({ trigger: { tag } }), tracker });
        expect(hrefsIn(message.html).map(leadsTo)).toEqual([`→ ${url}`]);
      },
    );
    await fc.assert(property, { seed: 18, numRuns: 500 });
  });

  test("is each email's own, though the last email had other links in the same places", async () => {
    const html = '{% for url in trigger.urls %}<a href="{{ url }}">Go</a>{% endfor %}';
    const template = await compileTemplate(letter(html), { timezone: "UTC", locale: "en", tracking: true });
    for (const pages of ["abc", "acb", "b", "abc"]) {
      const urls = [...pages].map((page) => `https://shop.example.com/${page}`);
      const { message } = await template.render("email", { ...inputFromContext({ trigger: { urls } }), tracker });
      expect(hrefsIn(message.html).map(leadsTo)).toEqual(urls.map((url) => `→ ${url}`));
    }
  });

  test("that 0.2.0 put in an email still leads there, and its pixel still counts", () => {
    const delivery = { deliveryId: 7, sendId: "k3v9x2m7q4w8zb" };
    const token =
      "sdew5JS0eZYDeye8iCuNDQ-6OvDHRGqqE-pUY924PG9tW52uNJ6f.4-HQ7KeYXdybKpddgXwf-bsRfVJLHhYVWwc804HNx1ybphM36N_JUPBHXNkc1WRd96iySeAb540.y3WVRqzKsF_G";
    expect(clickOfToken(KEY, token)).toEqual({ ...delivery, url: "https://shop.example.com/tea?size=é#top" });
    expect(deliveryOfPixel(KEY, "sdew5JS0eZYDeye8iCuNDQ-6OvDHRGqqE-pUY924PG9tW52uNJ6f")).toEqual(delivery);
  });

  test("holds nothing of the public URL that HTML would read as an entity", () => {
    const { link } = trackerFor(KEY.signingKey, "https://example.com/a&copy/", "7");
    expect(link("https://shop.example.com")).toMatch(/^https:\/\/example.com\/a%26copy\/c\/[\w.-]+$/);
  });

  test("shows no address, and breaks if any character is changed or its parts are mixed with another's", () => {
    const token = tokenOf(tracker().link("https://shop.example.com/?to=ada@example.com"));
    expect(
      token
        .split(".")
        .map((part) => Buffer.from(part, "base64url").toString())
        .join(),
    ).not.toMatch(/example|k3v9/);
    expect(clickOfToken(KEY, token)).toMatchObject({ deliveryId: 7, sendId: "k3v9x2m7q4w8zb" });
    for (let at = 0; at < token.length; at++)
      expect(
        clickOfToken(KEY, token.slice(0, at) + (token[at] === "A" ? "B" : "A") + token.slice(at + 1)),
      ).toBeUndefined();
    const [delivery, , mark] = token.split(".");
    const [, elsewhere] = tokenOf(tracker("8").link("https://other.example.com/")).split(".");
    expect(clickOfToken(KEY, [delivery, elsewhere, mark].join("."))).toBeUndefined();
    expect(clickOfToken({ signingKey: "another" }, token)).toBeUndefined();
  });

  test("is as long in a rehearsal as in a send", () => {
    expect(trackerFor(KEY.signingKey, BASE, "unsent").link("https://a.test/")).toHaveLength(
      tracker("123456789").link("https://a.test/").length,
    );
  });
});

describe("which links are tracked", () => {
  test("not mailto, tel, anchors, style sheets, consent links or those that are marked", async () => {
    const links =
      await linksOf(`<link href="https://a.test/f.css" rel="stylesheet"><a href="mailto:a@a.test">1</a><a href="tel:+1">2</a>
      <a href="#top">3</a><a href="https://a.test/4" data-untracked>4</a><a class="x untracked" href="https://a.test/5">5</a>
      <a href="https://a.test/6" clicktracking=off>6</a><a data-href="https://a.test/no" title="untracked" href="https://a.test/7">7</a>
      {% unsubscribe %} <a href="{% view_in_browser_url %}">9</a> <a href="{% manage_subscription_preferences_url %}">10</a>`);
    expect(links.filter((link) => link.startsWith("→"))).toEqual(["→ https://a.test/7"]);
    expect(links).toHaveLength(12);
  });

  test("Outlook's buttons and MJML's, unless marked by rel", async () => {
    const outlook =
      '<!--[if mso]><v:roundrect href="https://a.test/?a=1&amp;b=2" arcsize="10%">Go</v:roundrect><![endif]--><p>Hi</p>';
    expect(await linksOf(outlook)).toEqual(["→ https://a.test/?a=1&b=2"]);
    const mjml = `<mjml><mj-body><mj-section><mj-column><mj-button href="https://a.test/1">1</mj-button>
      <mj-button href="https://a.test/2" rel="untracked">2</mj-button></mj-column></mj-section></mj-body></mjml>`;
    expect((await linksOf(mjml)).slice(-2)).toEqual(["→ https://a.test/1", "https://a.test/2"]);
  });

  test("none unless it is set, where the template says no, or for someone with do_not_track", async () => {
    const html = '<a href="https://a.test/">Go</a>';
    const plain = (await render(letter(html), { tracking: false })).message.html;
    expect(plain).toContain(html);
    expect(plain).not.toContain("<img");
    const all = { opens: true, clicks: true, utm: { source: "x" } };
    expect((await render(letter(html, { tracking: false }), { tracking: all })).message.html).toBe(plain);
    for (const do_not_track of [true, "yes", 1])
      expect(
        (await render(letter(html), { tracking: all, context: { customer: { do_not_track } } })).message.html,
      ).toBe(plain);
    expect(await linksOf(html, { context: { customer: { do_not_track: "false" } } })).toEqual(["→ https://a.test/"]);
    expect(await linksOf(html, { tracking: all }, { tracking: { clicks: false } })).toEqual([
      "https://a.test/?utm_source=x",
    ]);
  });

  test("those of a plain-text email, without the punctuation after them", async () => {
    const text = "See https://a.test/a_(b). Or (https://a.test/c), {% unsubscribe_url %}";
    const { message } = await render(inlineTemplate("note", { email: { from: "a@a.test", subject: "Hi", text } }));
    expect(message.text.replace(/https:\/\/mail[\w./-]*\w/g, leadsTo)).toMatch(
      /^See → https:\/\/a.test\/a_\(b\)\. Or \(→ https:\/\/a.test\/c\), https/,
    );
  });

  test("as cio_link asks, also in an SMS", async () => {
    const fields = { dialect: "customerio", tracking: { clicks: true, utm: { source: "x" } } };
    const html = `<a href="{% cio_link url:https://a.test/1?a=1&b={{ trigger.b }} track:false %}">1</a>
      <a href="{% cio_link url:https://a.test/2 url_params:false %}">2</a>`;
    expect(await linksOf(html, { context: { trigger: { b: "é 1" } } }, fields)).toEqual([
      expect.stringMatching(/^https:\/\/a.test\/1\?a=1&b=.*1&utm_source=x$/),
      "→ https://a.test/2",
    ]);
    const sms = inlineTemplate("note", {
      ...fields,
      sms: { body: "{% cio_link url:https://a.test/3 %} https://a.test/4" },
    });
    const { body } = (await render(sms, { channel: "sms" })).message;
    expect(body.split(" ").map(leadsTo)).toEqual(["→ https://a.test/3?utm_source=x", "https://a.test/4"]);
  });
});

describe("UTM tags", () => {
  const tracking = { utm: { source: "dearly", campaign: "{{ message.name }} & co" } };

  test("go before the fragment, never replace the author's, and reach the text part", async () => {
    const html =
      '<a href="https://a.test/p?utm_source=own&next=https%3A%2F%2Fb.test%3Futm_campaign%3D1#a?b">1</a> <a href="https://a.test/?">2</a>';
    const { message } = await render(letter(html), { tracking });
    const wanted = [
      "https://a.test/p?utm_source=own&next=https%3A%2F%2Fb.test%3Futm_campaign%3D1&utm_campaign=note%20%26%20co#a?b",
      "https://a.test/?utm_source=dearly&utm_campaign=note%20%26%20co",
    ];
    expect(hrefsIn(message.html)).toEqual(wanted);
    for (const link of wanted) expect(message.text).toContain(link);
  });

  test("are as strict as any field", async () => {
    const rendered = await render(letter("<p>Hi</p>"), { tracking: { utm: { term: "{{ customer.plan }}" } } });
    expect(rendered).toMatchObject({
      reason: "missing_data",
      problems: [{ path: "customer.plan", field: "tracking.utm.term" }],
    });
    expect(() => defineProject({ tracking: { click: true } })).toThrow(/click/);
    expect(() => defineProject({ tracking: { utm: { utm_source: "x" } } })).toThrow(/utm_source/);
  });
});

test("an email that tracking takes past the limit is too large", async () => {
  const context = { trigger: { filler: "x".repeat(9_900_000) } };
  const fields = {
    email: {
      from: "a@a.test",
      subject: "Hi",
      text: "Hi",
      html: '<p>{{ trigger.filler }}</p>{% for i in (1..1000) %}<a href="https://a.test/">.</a>{% endfor %}',
    },
  };
  const source = inlineTemplate("note", fields);
  expect((await render(source, { tracking: false, context })).ok).toBe(true);
  expect((await render(source, { context })).reason).toBe("too_large");
});
