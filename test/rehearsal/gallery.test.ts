import { describe, expect, test } from "vitest";
import { inlineTemplate, preflight } from "../../shared/index.js";
import { compileTemplate } from "../../shared/message/compile.js";
import { inputFromContext } from "../../shared/message/samples.js";
import { compileTraced, MessageTrace } from "../../shared/message/trace.js";
import { proofreaderOf } from "../../shared/pipeline/rehearsal/oddities.js";
import { listOf, people, person, usePipeline } from "../pipeline/harness.js";

const OFFER = {
  name: "offer",
  files: {
    "offer/template.yaml": `kind: marketing
email: { from: shop@example.com, subject: "For {{ customer.name | default: 'you' }}", layout: base }
sms:
  body: "{% if customer.never %}No{% endif %}Hi"
locales:
  fr: { email: { subject: Bonjour } }
`,
    "offer/email.mjml": `{% case customer.plan %}
{% when "pro" %}
<mj-section><mj-column><mj-text>Pro {{ customer.name }}</mj-text></mj-column></mj-section>
{% when "gold" %}
<mj-section><mj-column><mj-text>Gold</mj-text></mj-column></mj-section>
{% else %}
<mj-section><mj-column>{% render "tip", who: customer %}</mj-column></mj-section>
{% endcase %}
`,
    "_snippets/tip.mjml": `<mj-text color="{% if who.dark %}#000{% else %}#333{% endif %}">
  {% for tag in who.tags %}{{ tag }}
  {% else %}No tags{% endfor %}
</mj-text>`,
    "_layouts/base.mjml": `<mjml><mj-body>
{{ content }}
<mj-section><mj-column><mj-text>{% unsubscribe %}
{% unless customer.email %}Who?{% endunless %}</mj-text></mj-column></mj-section>
</mj-body></mjml>`,
  },
};
const placesOf = (branches) => branches.map(({ file, line }) => `${file.replace("templates/", "")}:${line}`);

describe("a preflight's gallery", () => {
  const install = usePipeline();

  test("groups people by their path through MJML, snippets and layouts, and points at the author's lines", async () => {
    const { dearly } = await install();
    const audience = listOf([
      ...people(3).map((row) => ({ ...row, plan: "pro" })),
      person(4, { tags: ["a"] }),
      person(5, { tags: ["a", "b", "c"] }),
      person(6, { tags: ["a"], name: null }),
      person(7, { plan: "pro", locale: "fr-CA", name: "BOB" }),
      person(8, { plan: "pro", name: null }),
    ]);
    const report = await preflight(dearly, { template: OFFER, audience, channels: ["email"] });

    expect(report.counts).toEqual({ ready: 7, failed: 1, skipped: 0 });
    const tips = ["offer/email.mjml:6", "_snippets/tip.mjml:1", "_snippets/tip.mjml:2"];
    expect(
      report.variations!.map((one) => [one.count, one.example.to, one.locale, placesOf(one.branches), one.fallbacks]),
    ).toEqual([
      [3, "p1@example.com", null, ["offer/email.mjml:2"], []],
      [2, "p4@example.com", null, tips, []],
      [1, "p6@example.com", null, tips, ["customer.name"]],
      [1, "p7@example.com", "fr", [], []],
    ]);
    expect(placesOf(report.unreached)).toEqual([
      "_layouts/base.mjml:4",
      "_snippets/tip.mjml:1",
      "_snippets/tip.mjml:3",
      "offer/email.mjml:4",
    ]);
    expect(report.oddities).toMatchObject([
      { kind: "name_in_capitals", value: "BOB", path: "customer.name", file: "templates/offer/email.mjml", line: 3 },
      { kind: "longest_subject", value: "For you", example: { to: "p6@example.com" } },
    ]);
    const { html, headers } = report.variations![0]!.example.message as { html: string; headers: object };
    expect(`${html}${JSON.stringify(headers)}`.match(/\/u\/[\w-]+/g)!.every((link) => link === "/u/example")).toBe(
      true,
    );

    const plain = await preflight(dearly, { template: OFFER, audience, channels: ["email"] }, { gallery: false });
    const { variations: _, unlisted, unreached: __, oddities: ___, ...rest } = report;
    expect([plain, unlisted]).toEqual([rest, 0]);
  });

  test("counts an oddity once for a delivery, lets people draw their own random numbers, and bounds its list", async () => {
    const { dearly } = await install();
    const bits = Array.from({ length: 9 }, (_, bit) => `{% if customer.bits contains "${bit}" %}${bit}{% endif %}`);
    const text = `{% for n in customer.sums %}{{ n }}{% endfor %}${bits.join("")}
      {% capture side %}{% random 1 %}{% endcapture %}{% if side == "0" %}Heads{% else %}Tails{% endif %}`;
    const template = inlineTemplate("many", { email: { from: "shop@example.com", subject: "Hi", text } });
    const rows = people(512).map((row, at) => ({
      ...row,
      bits: bits.map((_, bit) => ((at >> bit) & 1 ? bit : "")).join(),
      sums: at < 3 ? [-1, -2] : [1],
    }));
    const report = await preflight(dearly, { template, audience: listOf(rows) });
    expect([report.variations!.length, report.unlisted, report.unreached]).toEqual([200, 312, []]);
    expect(report.oddities![0]).toMatchObject({ kind: "negative_amount", path: "customer.sums[]", count: 3 });
  });
});

test("a traced template fails at the same limit of steps as a plain one, which records nothing", async () => {
  const source = inlineTemplate("loop", {
    sms: { body: "a{% for n in (1..customer.n) %}{% if n > 0 %}{% assign m = n %}{% endif %}{% endfor %}" },
  });
  const options = { timezone: "UTC", locale: "en", limits: { steps: 500 } };
  const [plain, traced] = [await compileTemplate(source, options), await compileTraced(source, options)];
  const run = (template) => {
    const trace = new MessageTrace();
    const inputs = Array.from({ length: 200 }, (_, n) => ({ ...inputFromContext({ customer: { n } }), trace }));
    return [inputs.findIndex((input) => !template.render("sms", input).ok), trace.branches.length];
  };
  const [limit] = run(plain);
  expect(limit).toBeGreaterThan(0);
  expect([run(plain), run(traced)]).toEqual([
    [limit, 0],
    [limit, 2],
  ]);
});

test("the proofreader knows a mistake from what only resembles one", () => {
  const cases: [expression: string, odd: Record<string, string>, fine: string[]][] = [
    [
      "customer.first_name",
      {
        JOHN: "name_in_capitals",
        ИВАН: "name_in_capitals",
        "jo@example.com": "name_is_address",
        john: "name_in_lower_case",
        null: "placeholder",
        "#N/A": "placeholder",
        "RenÃ©e": "garbled_text",
      },
      ["TJ", "McDONALD", "van der Berg", "Null", "美咲", "ნინო", "محمد", "João"],
    ],
    ["customer.first_name | upcase", {}, ["JOHN"]],
    ["customer.company_name", {}, ["IBM"]],
    ["trigger.paid_at | date: f", { "1 janvier 1970": "epoch_date", "December 31, 1969": "epoch_date" }, ["2027"]],
    ["customer.birthday | date: f", { "January 1, 1970": "epoch_date" }, ["June 3, 1970"]],
    [
      "trigger.value",
      {
        "1970-01-01T00:00:00Z": "epoch_date",
        "-5": "negative_amount",
        "-$1,200.50": "negative_amount",
        "$-3": "negative_amount",
        "−5,00 €": "negative_amount",
        "3.4722222": "long_decimal",
        "0.30000000000000004": "long_decimal",
      },
      ["1970", "R-20931", "INV-7", "2027-01-05", "3.47", "1.234", "10.0.1234", "- one", "555-0100"],
    ],
    ["event.longitude", {}, ["-122.41942"]],
  ];
  for (const [text, odd, fine] of cases) {
    const proofread = proofreaderOf({ id: 0, line: 1, column: 1, length: 1, text, path: text.split(" ")[0] });
    const found = [...Object.keys(odd), ...fine].flatMap((value) =>
      proofread(value) ? [[value, proofread(value)!.kind]] : [],
    );
    expect(Object.fromEntries(found), text).toEqual(odd);
  }
});
