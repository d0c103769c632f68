import { expect, test } from "vitest";
import { previewTemplate } from "../../shared/message/preview.js";
import { inputFromContext } from "../../shared/message/samples.js";
import { measureSms } from "../../shared/message/sms.js";
import { compiled, EMAIL, render, smsSource, sourceOf } from "./helpers.js";

const reading = (locale) => ({ customer: { locale } });

test.each([
  ["zh-HK", "zh-TW no", "zh-TW"],
  ["zh-HK", "zh zh-TW", "zh-TW"],
  ["zh-HK", "zh", "zh"],
  ["zh-CN", "zh-TW", "default"],
  ["nb-NO", "zh-TW no", "no"],
  ["no", "nb", "nb"],
  ["es-MX", "es es-419", "es-419"],
  ["es-ES", "es-419 es", "es"],
  ["pt-AO", "pt pt-PT", "pt-PT"],
  ["fr", "fr_CA", "fr_CA"],
  ["de-CH-u-nu-latn", "de-AT de", "de"],
  ["en-US", "en-GB", "default"],
  ["en-AU", "en-GB", "en-GB"],
  ["en-US", "en", "en"],
  ["uk", "ru", "default"],
  ["nonsense!", "fr", "default"],
])("a reader of %s, offered %s, gets %s", async (locale, offered, body) => {
  const locales = Object.fromEntries(offered.split(" ").map((tag) => [tag, { sms: { body: tag } }]));
  expect((await render(sourceOf({ sms: { body: "default" }, locales }), reading(locale))).body).toBe(body);
});

test("a translation's gaps are filled from its parents in CLDR", async () => {
  const locales = {
    "es-MX": { push: { title: "MX" } },
    "es-419": { push: { subtitle: "419" } },
    es: { push: { subtitle: "es", body: "es" } },
  };
  const message = await render(sourceOf({ push: { body: "Hi" }, locales }), reading("es-MX"));
  expect(message).toMatchObject({ title: "MX", subtitle: "419", body: "es" });
});

test("Voog's translations are matched in the same way", async () => {
  const files = { "_translations/en.yaml": "hi: Hello", "_translations/no.yaml": "hi: Hei" };
  const source = sourceOf({ dialect: "voog", sms: { body: '{{ "hi" | lc }}' } }, files);
  expect((await render(source, reading("nb-NO"))).body).toBe("Hei");
});

const items = (count) => `{{ ${count} | plural: one: "item", other: "items" }}`;

test.each([
  ["ja", items(1), "item"],
  ["fr", items(0), "items"],
  ["ru", items(21), "items"],
  ["pl", '{{ 3 | plural: one: "plik", few: "pliki", other: "plików" }}', "pliki"],
  ["tr", '{{ "limited" | upcase }}', "LIMITED"],
])("for a reader of %s, the default text %s gives %s", async (locale, body, result) => {
  expect((await render(smsSource(body), reading(locale))).body).toBe(result);
});

test("each field and file keeps the plural rules of its own language", async () => {
  const articles = '{{ 0 | plural: one: "article", other: "articles" }}';
  const source = sourceOf(
    { email: { ...EMAIL, subject: items(0) }, locales: { fr: { email: { preheader: articles } } } },
    {
      "email.html": "Hi",
      "email.fr.html": `<p>${articles}, {% render "count" %}, {{ snippets.count }}, ${articles}</p>`,
      "_snippets/count.html": items(0),
    },
  );
  const message = await render(source, reading("fr-CA"));
  expect(message).toMatchObject({ subject: "items", preheader: "article", text: "article, items, items, article" });
});

test.each([
  ["de", '{{ 49.9 | money: "EUR" }}', "49,90 €"],
  ["fr", "{{ 12500 | format_number }}, {{ 0.2 | format_percent }}", "12 500, 20 %"],
  ["sv", "{{ -4 | format_number }}", "-4"],
  ["de-CH", "{{ 12500 | format_number }}", "12'500"],
  ["he", '{{ 5 | money: "USD" }}', "5.00 $"],
  ["ca", '{{ "2027-04-04" | format_date: "%-d %B" }}', "4 d'abril"],
  ["fr", '{{ "2026-01-03" | countdown_from: "2026-01-01", "long", "days" }}', "2 jours"],
])("an SMS for %s stays in the GSM alphabet with %s", async (locale, body, result) => {
  const message = await render(smsSource(body), reading(locale));
  expect([message.body, measureSms(message.body).encoding]).toEqual([result, "GSM-7"]);
});

test("other channels, and an author's own text, keep their no-break spaces", async () => {
  const push = sourceOf({ push: { body: '{{ 49.9 | money: "EUR" }}' } });
  expect((await render(push, reading("de"))).body).toBe("49,90\u00a0€");
  expect((await render(smsSource("5\u00a0km"))).body).toBe("5\u00a0km");
});

test.each([
  ["BST", "12:00", ["unknown_timezone"]],
  ["(GMT-05:00) Eastern Time (US & Canada)", "08:00", []],
])("noon UTC for a person in %s is %s", async (timezone, body, warnings) => {
  const template = await compiled(smsSource('{{ "2026-07-01T12:00:00Z" | date: "%R" }}'));
  const preview = await previewTemplate(template, inputFromContext({ customer: { timezone } }));
  expect([preview.messages.sms.body, preview.warnings.map(({ code }) => code)]).toEqual([body, warnings]);
});
