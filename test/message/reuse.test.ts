import { describe, expect, test } from "vitest";
import {
  compileProblems,
  EMAIL,
  failure,
  htmlSource,
  inBody,
  inColumn,
  mjmlSource,
  placeOf,
  render,
  smsSource,
  sourceOf,
} from "./helpers.js";

const section = (text) => `<mj-section><mj-column><mj-text>${text}</mj-text></mj-column></mj-section>`;
const context = { customer: { name: "Ada" }, trigger: { tags: ["a", "b"] } };

describe("a layout", () => {
  const layouts = {
    "_layouts/frame.mjml": inBody(`${section("Top")}{{ content }}${section("{{ customer.name }}")}`),
    "_layouts/card.mjml": inColumn("<mj-text>Top {{ content }}</mj-text>"),
    "_layouts/page.html": '<html><body class="a>b"><main>{{ content }}</main></body></html>',
  };

  test.each([
    ["sections", section("Body")],
    ["a whole document", inBody(section("Body"), "<mj-title>Own</mj-title>")],
  ])("in MJML wraps %s", async (_, mjml) => {
    expect((await render(mjmlSource(mjml, { layout: "frame" }, layouts), context)).text).toBe("Top\n\nBody\n\nAda");
  });

  test("in MJML wraps HTML", async () => {
    const { html } = await render(htmlSource("<b>{{ customer.name }}</b>\n", { layout: "card" }, layouts), context);
    expect(html).toContain("Top <b>Ada</b></div>");
  });

  test("in HTML wraps HTML, after the preheader", async () => {
    const { html, text } = await render(
      htmlSource("{{ customer.name }}", { layout: "page", preheader: "1 < 2" }, layouts),
      context,
    );
    expect(html).toMatch(/^<html><body class="a>b"><div style="display:none[^>]*>1 &lt; 2<\/div><main>Ada<\/main>/);
    expect(text).toBe("Ada");
  });

  test("is named in the problems that it has", async () => {
    const source = htmlSource(
      "{{ trigger.b }}",
      { layout: "page" },
      { "_layouts/page.html": "\n{{ trigger.a }}{{ content }}" },
    );
    expect((await failure(source)).problems.map(placeOf)).toEqual(["_layouts/page.html:2:4", "note/email.html:1:4"]);
  });

  test("must exist, and print the email", async () => {
    expect(await compileProblems(htmlSource("Hi", { layout: "pgae" }, layouts))).toMatchObject([
      { code: "unknown_layout", hint: "Did you mean page?" },
    ]);
    const empty = htmlSource("Hi", { layout: "page" }, { "_layouts/page.html": "<p></p>" });
    expect(await compileProblems(empty)).toMatchObject([{ message: "This layout never prints the email" }]);
  });
});

describe("a snippet", () => {
  const snippets = {
    "_snippets/row.mjml": section("{{ row }} of {{ customer.name }}"),
    "_snippets/sign.html": "<i>For {{ customer.name }}</i>\n",
    "_snippets/sign.txt": "For {{ customer.name }}\n",
    "_snippets/tree.html":
      "{{ node.name }}{% for child in node.children %}({% render 'tree', node: child %}){% endfor %}",
  };

  test.each([
    ["{% render 'row', row: 'a' %}{% render 'row', row: 'b' %}"],
    ["{% render 'row' for trigger.tags %}"],
    ["{% for row in trigger.tags %}{% include 'row' %}{% endfor %}"],
    ["{% for row in trigger.tags %}{{ snippets.row }}{% endfor %}"],
  ])("of MJML is compiled with the email: %s", async (liquid) => {
    expect((await render(mjmlSource(inBody(liquid), {}, snippets), context)).text).toBe("a of Ada\n\nb of Ada");
  });

  test("takes the form that suits the field", async () => {
    expect((await render(htmlSource("{{ snippets.sign }}.", {}, snippets), context)).html).toBe("<i>For Ada</i>.");
    expect((await render(smsSource("{{ snippets.sign }}. {% render 'sign' %}.", snippets), context)).body).toBe(
      "For Ada. For Ada.",
    );
    expect((await render(smsSource("{{ snippets.sign | upcase }}", snippets), context)).body).toBe("FOR ADA");
  });

  test("may render itself, as deep as its data goes", async () => {
    const node = { name: "a", children: [{ name: "b", children: [{ name: "c", children: [] }] }] };
    const source = htmlSource("{% render 'tree', node: trigger.node %}", {}, snippets);
    expect((await render(source, { trigger: { node } })).html).toBe("a(b(c))");
  });

  test.each(["{{ snippets.sign }}", "{% render 'sign' %}"])("is named when %s lacks data", async (liquid) => {
    const { problems } = await failure(htmlSource(liquid, {}, snippets));
    expect(problems.map(placeOf)).toEqual(["_snippets/sign.html:1:11"]);
  });

  test("that does not exist is found before anything is sent", async () => {
    expect(await compileProblems(smsSource("{{ snippets.sing }}", snippets))).toMatchObject([
      { code: "unknown_snippet", hint: "Did you mean sign?" },
    ]);
  });

  test("that doubles at each level is refused", async () => {
    const levels = Array.from({ length: 30 }, (_, n) => [`_snippets/s${n}.txt`, `{{ snippets.s${n + 1} }}`.repeat(2)]);
    const source = smsSource("{{ snippets.s0 }}", { ...Object.fromEntries(levels), "_snippets/s30.txt": "x" });
    expect(await compileProblems(source)).toMatchObject([{ code: "limit_exceeded" }]);
  });
});

describe("locales", () => {
  const source = sourceOf(
    {
      email: { ...EMAIL, preheader: "Default" },
      locales: {
        fr: { email: { subject: "Bonjour", preheader: "Français" } },
        "fr-CA": { email: { subject: "Allô" } },
      },
    },
    {
      "email.html": "Hello {{ snippets.bye }}",
      "email.txt": "Plain hello",
      "email.fr.html": "Salut {{ snippets.bye }}",
      "email.pt_BR.html": "Olá {{ snippets.bye }}",
      "email.tl.html": "Kumusta",
      "_snippets/bye.txt": "bye",
      "_snippets/bye.fr.txt": "adieu",
      "_snippets/bye.de.txt": "tschüss",
    },
  );

  test.each([
    ["fr-CA", "Allô", "Français", "Salut adieu"],
    ["FR_ca.UTF-8", "Allô", "Français", "Salut adieu"],
    ["fr-BE", "Bonjour", "Français", "Salut adieu"],
    ["pt-BR", "Hello", "Default", "Olá bye"],
    ["fil-PH", "Hello", "Default", "Kumusta"],
    ["pt", "Hello", "Default", "Olá bye"],
    ["de", "Hello", "Default", "Plain hello"],
    ["not a locale", "Hello", "Default", "Plain hello"],
    [undefined, "Hello", "Default", "Plain hello"],
  ])("%s takes each field from the closest locale that has it", async (locale, subject, preheader, text) => {
    expect(await render(source, { customer: { locale } })).toMatchObject({ subject, preheader, text });
  });

  test("a snippet's translation is not mixed into an email that has none", async () => {
    expect((await render(source, { customer: { locale: "de" } })).html).toContain("Hello bye");
  });

  test("a person with no locale gets the project's", async () => {
    expect((await render(source, {}, { locale: "fr" })).subject).toBe("Bonjour");
  });
});
