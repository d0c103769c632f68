import { decodeHTMLAttribute } from "entities";
import { describe, expect, test } from "vitest";
import { EMAIL, failure, htmlSource, inBody, inColumn, mjmlSource, render, sourceOf } from "./helpers.js";

const hrefIn = (html) => decodeHTMLAttribute(/<a\s[^>]*?href="([^"]*)"/.exec(html)[1]);

describe("escaping follows the place", () => {
  const shop = "Bo's Salt & Rye";
  const everywhere = sourceOf(
    {
      email: {
        from: "{{ trigger.shop }} <a@example.com>",
        subject: "{{ trigger.shop }}",
        preheader: "{{ trigger.shop }}",
      },
      sms: { body: "{{ trigger.shop }}" },
      push: { title: "{{ trigger.shop }}", body: "{{ trigger.shop }}", data: { shop: "{{ trigger.shop }}" } },
    },
    { "email.mjml": inColumn("<mj-text>{{ trigger.shop }}</mj-text>") },
  );

  test("an ampersand and an apostrophe are escaped once in HTML, and nowhere else", async () => {
    const on = (channel) => render(everywhere, { trigger: { shop } }, { channel });
    const email = await on("email");
    expect(email).toMatchObject({ from: { name: shop }, subject: shop, preheader: shop, text: shop });
    expect(email.html.match(/>Bo.*?Rye</g)).toEqual(Array(2).fill(">Bo&#39;s Salt &amp; Rye<"));
    expect(await on("sms")).toMatchObject({ body: shop });
    expect(await on("push")).toMatchObject({ title: shop, body: shop, data: { shop } });
  });

  test("raw opts out in the shopify dialect too", async () => {
    const source = sourceOf(
      { kind: "transactional", dialect: "shopify", email: EMAIL },
      { "email.html": "<p>{{ trigger.note | raw }}</p>" },
    );
    expect((await render(source, { trigger: { note: "<b>Hi</b>" } })).html).toContain("<b>Hi</b>");
  });

  test("a double quote survives in a push payload", async () => {
    const push = await render(everywhere, { trigger: { shop: '27" monitor\\' } }, { channel: "push" });
    expect(JSON.parse(JSON.stringify(push))).toMatchObject({ body: '27" monitor\\', data: { shop: '27" monitor\\' } });
  });

  test.each([
    "{{ trigger.shop | escape }}",
    "{% capture name %}{{ trigger.shop }}{% endcapture %}{{ name }}",
    "{% echo trigger.shop %}",
    "{{ snippets.shop }}",
    "{% render 'shop' %}",
    "{% assign which = 'shop' %}{{ snippets[which] }}",
    "{% render_liquid trigger.nested %}",
  ])("%s escapes once", async (liquid) => {
    const source = htmlSource(`<p>${liquid}</p>`, {}, { "_snippets/shop.html": "{{ trigger.shop }}\n" });
    const { html, text } = await render(source, { trigger: { shop, nested: "{{ trigger.shop }}" } });
    expect([html, text]).toEqual(["<p>Bo&#39;s Salt &amp; Rye</p>", shop]);
  });

  test("raw opts out, and its markup reaches the text part as text", async () => {
    const source = mjmlSource(inColumn("<mj-text>{{ trigger.body | raw }}</mj-text>"));
    const { html, text } = await render(source, { trigger: { body: "<p>One</p><p>Two &amp; three</p>" } });
    expect(html).toContain("<p>One</p><p>Two &amp; three</p>");
    expect(text).toBe("One\n\nTwo & three");
  });

  test("a value cannot leave its declaration in CSS", async () => {
    const source = mjmlSource(
      inBody(
        '<mj-section background-color="{{ trigger.color }}"><mj-column><mj-text>Hi</mj-text></mj-column></mj-section>',
      ),
    );
    expect((await render(source, { trigger: { color: "rgb(1, 2, 3)" } })).html).toContain(
      "background-color:rgb(1, 2, 3);",
    );
    const { reason } = await failure(source, { trigger: { color: "red;display:none" } });
    expect(reason).toBe("bad_value");
  });
});

describe.each([
  ["HTML", (href) => htmlSource(`<a href="${href}">Open</a>`)],
  ["an MJML button", (href) => mjmlSource(inColumn(`<mj-button href="${href}">Open</mj-button>`))],
  ["MJML text", (href) => mjmlSource(inColumn(`<mj-text><a href="${href}">Open</a></mj-text>`))],
])("a link in %s", (_, linkTo) => {
  test("lands on exactly the URL in the data", async () => {
    const url = "https://example.org/t?id=7&sig=a%2Bb&copy=1";
    const { html, text } = await render(linkTo("{{ trigger.url }}"), { trigger: { url } });
    expect(hrefIn(html)).toBe(url);
    expect(text).toBe(`Open (${url})`);
  });

  test.each(["{{ trigger.q }}", "{{ trigger.q | url_encode }}"])("encodes %s once in the query", async (value) => {
    const { html } = await render(linkTo(`https://example.org/?q=${value}&amp;n=1`), { trigger: { q: "a+b &c=é" } });
    expect([...new URL(hrefIn(html)).searchParams]).toEqual([
      ["q", "a+b &c=é"],
      ["n", "1"],
    ]);
  });

  test("cannot be given a script by the data", async () => {
    const { reason } = await failure(linkTo("{{ trigger.url }}"), { trigger: { url: " JavaScript:void(0)" } });
    expect(reason).toBe("bad_value");
  });
});

test("a value is encoded once inside a link in plain text, and nowhere else", async () => {
  const body = "{{ trigger.q }}: https://example.org/?q={{ trigger.q }}&r={{ trigger.q | url_encode }} {{ trigger.q }}";
  const sent = "a+b &c: https://example.org/?q=a%2Bb%20%26c&r=a%2Bb+%26c a+b &c";
  const manifest = { email: EMAIL, sms: { body }, push: { body, data: { body } }, in_app: { body }, webhook: { body } };
  const on = (channel) => render(sourceOf(manifest, { "email.txt": body }), { trigger: { q: "a+b &c" } }, { channel });
  expect((await on("email")).text).toBe(sent);
  expect((await on("push")).data.body).toBe(sent);
  for (const channel of ["sms", "push", "in_app", "webhook"]) expect((await on(channel)).body).toBe(sent);
});

describe("headers", () => {
  const withEmail = (email) => sourceOf({ email: { ...EMAIL, ...email } }, { "email.txt": "Hi" });

  test("line breaks become a space", async () => {
    const value = "{{ trigger.text }}";
    const source = withEmail({
      subject: value,
      from: { name: value, address: EMAIL.from },
      headers: { "X-Note": value },
    });
    expect(await render(source, { trigger: { text: "One\r\nBcc: x@example.com" } })).toMatchObject({
      subject: "One Bcc: x@example.com",
      from: { name: "One Bcc: x@example.com" },
      headers: { "X-Note": "One Bcc: x@example.com" },
      bcc: [],
    });
  });

  test("punctuation in a name stays in the name", async () => {
    const name = 'Doe, "J" <j@example.org>;';
    const { cc } = await render(withEmail({ cc: "{{ trigger.name }} <desk@example.com>" }), { trigger: { name } });
    expect(cc).toEqual([{ name, address: "desk@example.com" }]);
  });

  test.each(["a@example.com, b@example.com", "a@example.com\nb@example.com", "A <a@example.com>, B <b@example.com>"])(
    "the value %j does not add a second recipient",
    async (copy) => {
      const { reason } = await failure(withEmail({ cc: "{{ trigger.copy }}" }), { trigger: { copy } });
      expect(reason).toBe("invalid_address");
    },
  );

  test("the author's own commas and lists do", async () => {
    const source = withEmail({
      cc: "{% for to in trigger.copies %}{{ to }},{% endfor %}",
      bcc: ['"Books, Ltd" <books@example.com>', { address: "{{ trigger.audit | default: '' }}" }],
    });
    expect(await render(source, { trigger: { copies: ["a@example.com", "Bea <b@Example.com>"] } })).toMatchObject({
      cc: [{ address: "a@example.com" }, { name: "Bea", address: "b@example.com" }],
      bcc: [{ name: "Books, Ltd", address: "books@example.com" }],
    });
  });
});
