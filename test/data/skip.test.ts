import { describe, expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import { previewTemplate } from "../../shared/message/preview.js";
import { inputFromContext } from "../../shared/message/samples.js";
import {
  attempt,
  compiled,
  compileProblems,
  htmlSource,
  inBody,
  inColumn,
  mjmlSource,
  OPTIONS,
  smsSource,
  sourceOf,
} from "../message/helpers.js";

const GATE = '{% unless customer.news %}{% skip "Nothing new" %}{% endunless %}';
const TEXT = "<mj-text>Hi</mj-text>";
const SECTION = `<mj-section><mj-column>${TEXT}</mj-column></mj-section>`;

describe("{% skip %}", () => {
  test.each(
    Object.entries({
      "an SMS": smsSource(`${GATE}Hi`),
      "a subject": htmlSource("<p>Hi</p>", { subject: `${GATE}Hi` }),
      "a header": htmlSource("<p>Hi</p>", { headers: { "X-A": `${GATE}a` } }),
      HTML: htmlSource(`${GATE}<p>Hi</p>`),
      "a link": htmlSource(`<a href="https://example.com/${GATE.replaceAll('"', "'")}">Hi</a>`),
      "inlined HTML": htmlSource(`${GATE}<style>p { color: red }</style><p>Hi</p>`, { inline_css: true }),
      "the top of MJML": mjmlSource(`${GATE}\n${inColumn(TEXT)}`),
      "MJML's sections": mjmlSource(inBody(GATE + SECTION)),
      "MJML's column": mjmlSource(inColumn(GATE + TEXT)),
      "mj-raw": mjmlSource(inBody(`<mj-raw>${GATE}</mj-raw>${SECTION}`)),
      "MJML's text": mjmlSource(inColumn(`<mj-text>${GATE}Hi</mj-text>`)),
      "MJML in a layout": mjmlSource(GATE + SECTION, { layout: "a" }, { "_layouts/a.mjml": inBody("{{ content }}") }),
      "a snippet": smsSource('{% render "gate" %}Hi', { "_snippets/gate.txt": GATE }),
      "a snippet read as a value": smsSource("{{ snippets.gate }}Hi", { "_snippets/gate.txt": GATE }),
      "a capture in a loop": smsSource(`{% for n in (1..2) %}{% capture a %}${GATE}{% endcapture %}{% endfor %}Hi`),
      "a push's data": sourceOf({ push: { body: "Hi", data: { a: [`${GATE}a`] } } }),
      "a webhook": sourceOf({ webhook: { body: { a: `${GATE}a` } } }),
      "an in-app message": sourceOf({ in_app: { title: `${GATE}a`, body: "Hi" } }),
      "another dialect": sourceOf({ dialect: "customerio", sms: { body: `${GATE}Hi` } }),
    }),
  )("works in %s", async (_, source) => {
    expect(await attempt(source)).toMatchObject({
      ok: false,
      reason: "by_template",
      problems: [{ code: "by_template", message: "Nothing new" }],
    });
    expect(await attempt(source, { customer: { news: true } })).toMatchObject({ ok: true });
  });

  test("wins over data that the message would have lacked", async () => {
    const source = htmlSource(`<p>{{ customer.city }}</p>\n${GATE}`, { subject: "{{ customer.name }}" });
    expect(await attempt(source)).toMatchObject({
      reason: "by_template",
      problems: [{ file: "templates/note/email.html", line: 2 }],
    });
  });

  test.each([
    ["{% skip %}", "The template skips this message"],
    ["{% skip customer.absent %}", "The template skips this message"],
    ["{% skip customer.why %}", `a b ${"c".repeat(195)}`],
  ])("%s has a reason that fits on a line", async (body, message) => {
    const rendered = await attempt(smsSource(body), { customer: { why: `a\r\nb ${"c".repeat(500)}` } });
    expect(rendered).toMatchObject({ problems: [{ message }] });
  });

  test("skips only its own channel, and a preview is still ok", async () => {
    const template = await compiled(sourceOf({ sms: { body: `${GATE}Hi` }, push: { body: "Hi" } }));
    expect(await previewTemplate(template, inputFromContext({}))).toMatchObject({
      ok: true,
      messages: { push: { body: "Hi" } },
      skips: [{ channel: "sms", message: "Nothing new" }],
    });
  });

  test.each([
    `${GATE}{{ customer.news }}`,
    "{% if customer.news == blank %}{% skip %}{% endif %}{{ customer.news }}",
    "{% if customer.news %}{% assign a = 1 %}{% else %}{% skip %}{% endif %}{{ a }}{{ customer.news }}",
    "{% unless customer.news %}{% skip %}{% else %}{% assign a = 1 %}{% endunless %}{{ a }}",
  ])("check takes it for a guard: %s", async (body) => {
    expect(await checkTemplate(smsSource(body, { "samples/default.json": "{}" }), OPTIONS)).toMatchObject({
      problems: [],
      contract: { required: [], optional: ["customer.news"] },
    });
  });

  test("one that only may happen guards nothing", async () => {
    const body = "{% unless customer.a %}{% if customer.b %}{% skip %}{% endif %}{% endunless %}{{ customer.a }}";
    expect((await checkTemplate(smsSource(body), OPTIONS)).contract?.required).toEqual(["customer.a"]);
  });

  test.each(['{% abort_message("No items") %}', '{% cancel_message "No items" %}', '{{sendSkip cause="None"}}'])(
    "is the advice for %s",
    async (body) => {
      expect(await compileProblems(smsSource(body))).toMatchObject([{ hint: expect.stringContaining("{% skip") }]);
    },
  );
});
