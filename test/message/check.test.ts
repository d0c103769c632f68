import { describe, expect, test } from "vitest";
import { z } from "zod";
import { checkTemplate } from "../../shared/message/check.js";
import { EMAIL, htmlSource, OPTIONS, placeOf, smsSource, sourceOf } from "./helpers.js";

const check = (source, options = {}) => checkTemplate(source, { ...OPTIONS, ...options });
const sample = (context) => ({ "samples/default.json": JSON.stringify(context) });

describe("authors' mistakes", () => {
  test.each([
    ["{{ customer.name | default: “you” }}", "error", "curly_quotes", 29],
    ["{% if trigger.n &gt; 1 %}a{% endif %}", "error", "html_entity", 17],
    ["{{ customer.name | default: &#34;you&#34; }}", "error", "html_entity", 29],
    ["{% if trigger.a %}a{% else if trigger.b %}b{% endif %}", "error", "else_if", 23],
    ["{% if {{ trigger.a }} == 1 %}a{% endif %}", "error", "nested_braces", 7],
    ["{% if trigger.a and (trigger.b or trigger.c) %}a{% endif %}", "error", "parentheses", 21],
    ["{{ unsubscribe_url }}", "error", "tag_as_variable", 4],
    ["{{ custmer.name }}", "error", "unknown_root", 4],
    ["{{ first_name }}", "error", "unknown_root", 4],
    ["{{ trigger.a | shout }}", "error", "unknown_filter", 16],
    ["Hi { customer.name }", "warning", "lone_brace", 4],
    ["{{ event.total }}", "warning", "wrong_root", 4],
    ["{{ trigger.data.total }}", "warning", "extra_data_key", 4],
    ["{{ customer.FirstName }}", "warning", "wrong_case", 4],
    ["{{ customer.name | default: customer.email }}", "warning", "fallback_may_be_missing", 29],
  ])("%s is reported once, as %s %s", async (liquid, severity, code, column) => {
    const { ok, problems } = await check(htmlSource(`<p>\n${liquid}</p>`));
    expect(problems).toMatchObject([{ severity, code, file: "templates/note/email.html", line: 2, column }]);
    expect(ok).toBe(severity === "warning");
  });

  test.each([
    "{{ customer.name | default: 'you’re &amp; (me)' | raw }}",
    "{% for n in (1..3) %}{{ n }}{% endfor %}{% if (1..3) contains trigger.n %}a{% endif %}",
    "{% raw %}{{ “a” {{ }}{% endraw %}{% comment %}{% else if %}{% endcomment %}",
    "{% assign name = customer.name | default: customer.email | default: 'you' %}{{ name }}",
  ])("%s is no mistake", async (liquid) => {
    expect((await check(htmlSource(liquid))).problems).toEqual([]);
  });

  test("a plugin's root is known", async () => {
    expect((await check(smsSource("{{ weather.sky }}"), { roots: ["weather"] })).problems).toEqual([]);
  });

  test("the samples show the key that was meant", async () => {
    const { problems } = await check(
      smsSource("{{ trigger.orderid | default: 1 }}", sample({ trigger: { orderId: 1 } })),
    );
    expect(problems).toMatchObject([{ code: "wrong_case", hint: "Did you mean trigger.orderId?" }]);
  });
});

describe("samples", () => {
  test("one that fails is an error that names it", async () => {
    const files = { ...sample({ customer: { name: "Ada" } }), "samples/bare.json": "{}" };
    const { ok, problems } = await check(smsSource("Hi {{ customer.name }}", files));
    expect(ok).toBe(false);
    expect(problems).toMatchObject([
      { code: "missing_data", message: "customer.name is missing (with samples/bare.json)" },
    ]);
  });

  test("one that is not JSON is an error at its line", async () => {
    const { problems } = await check(smsSource("Hi", { "samples/a.json": '{\n  "customer": {},\n}' }));
    expect(problems.map(placeOf)).toEqual(["note/samples/a.json:3:1"]);
  });
});

test("a marketing email needs an unsubscribe link in each locale", async () => {
  const files = {
    "email.html": "{{ snippets.end }}",
    "email.fr.html": "Salut",
    "_snippets/end.html": "{% unsubscribe %}",
  };
  const { problems } = await check(sourceOf({ email: EMAIL }, files));
  expect(problems).toMatchObject([{ code: "no_unsubscribe_link", file: "templates/note/email.fr.html" }]);
});

test("a marketing email of fixed text needs one too", async () => {
  const { problems } = await check(sourceOf({ email: EMAIL }, { "email.txt": "Sale" }));
  expect(problems).toMatchObject([{ code: "no_unsubscribe_link", field: "text" }]);
});

describe("the data contract", () => {
  const source = htmlSource(
    `{{ customer.city | default: "home" }}{% if trigger.gift %}{{ trigger.gift }}{% endif %}
    {% for item in trigger.items %}{% render "line", line: item %}{% endfor %}{{ delivery_id }}`,
    { subject: "Hi {{ customer.name }}" },
    { "_snippets/line.html": "{{ line.sku }}{{ line.note | default: '' }}" },
  );

  test("parts required keys from optional ones, through fields and snippets", async () => {
    expect((await check(source)).contract).toEqual({
      required: ["customer.name", "trigger.items", "trigger.items[].sku"],
      optional: ["customer.city", "trigger.gift", "trigger.items[].note"],
    });
  });

  test("as a JSON Schema accepts just the contexts that have the required keys", async () => {
    const { schema } = await check(source);
    const accepts = (context) => z.fromJSONSchema(JSON.parse(JSON.stringify(schema))).safeParse(context).success;
    const customer = { name: "Ada" };
    expect(accepts({ customer, trigger: { items: [{ sku: 1 }] } })).toBe(true);
    expect(accepts({ customer, trigger: { items: [], gift: null } })).toBe(true);
    expect(accepts({ customer, trigger: { items: [{ note: "a" }] } })).toBe(false);
    expect(accepts({ customer: { name: null }, trigger: { items: [] } })).toBe(false);
    expect(accepts({ customer })).toBe(false);
  });
});
