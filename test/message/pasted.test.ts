import { describe, expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import { compiled, EMAIL, failure, inColumn, OPTIONS, placeOf, render, smsSource, sourceOf } from "./helpers.js";

const email = (html, dialect = "dearly", files = {}, fields = {}) =>
  sourceOf({ kind: "transactional", dialect, email: { ...EMAIL, ...fields } }, { "email.html": html, ...files });
const findings = async (source, options = {}) => (await checkTemplate(source, { ...OPTIONS, ...options })).problems;
const sample = (context, name = "default") => ({ [`samples/${name}.json`]: JSON.stringify(context) });

describe("check", () => {
  test.each([
    ["dearly", '{% assign note = "<b>New</b>" %}{{ note }}', "warning escaped_markup"],
    ["dearly", '{{ trigger.a | replace: "-", "<br>" }}', "warning escaped_markup"],
    ["dearly", '{% cycle "<tr>", "" %}', "warning escaped_markup"],
    ["dearly", '{% assign l = "&nbsp;,b" | split: "," %}{% for s in l %}{{ s }}{% endfor %}', "warning escaped_markup"],
    ["dearly", '{% assign t = "&src=mail" %}<a href="https://x.io/?id=7{{ t }}">a</a>', "warning escaped_markup"],
    ["customerio", "{{ 300000 | divided_by: 86400 }} days", "warning unrounded_division"],
    ["liquidjs", "{% assign d = a | divided_by: b | plus: 1 %}{{ d }}", "warning unrounded_division"],
    ["dearly", "{{ trigger.a | divided_by: 3.0 }}", "warning unrounded_division"],
    ["shopify", "{{ trigger.at | date: format: 'date' }}", "error date_format"],
    ["dearly", "{{ trigger.at | date: 'long' }}", "error date_format"],
    ["dearly", "{{ trigger.at | date: 'F j, Y' }}", "warning date_format"],
    ["customerio", "{{ trigger.at | date: 'yyyy' }}", "warning date_format"],
    ["dearly", "{% if trigger.a %}{% assign x = 1 %}{% endif %}{{ x }}", "warning unassigned_variable"],
    [
      "dearly",
      "{% case trigger.a %}{% when 1 %}{% assign x = 1 %}{% endcase %}{{ x | plus: 1 }}",
      "warning unassigned_variable",
    ],
    ["dearly", "{% for i in trigger.l %}{% assign x = i %}{% endfor %}{{ x.name }}", "warning unassigned_variable"],
    ["dearly", "{% for i in (1..2) %}{% assign kg = kg | plus: 1 %}{% endfor %}{{ kg }}", "error unassigned_variable"],
    ["knock", "{% for i in (1..2) %}{% assign kg = kg | plus: 1 %}{% endfor %}{{ kg }}", "warning unassigned_variable"],
    ["knock", "{{ unsubscribe_url }}", "warning tag_as_variable"],
  ])("in %s, %s is one %s", async (dialect, html, expected) => {
    const found = await findings(email(`<p>\n${html}</p>`, dialect));
    expect(found.map(({ severity, code, line }) => `${severity} ${code} ${line}`)).toEqual([`${expected} 2`]);
  });

  test.each([
    ["customerio", '{% assign note = "<b>New</b>" %}{{ note }}'],
    [
      "dearly",
      '{% assign b = "<b>" %}{{ b | raw }}{{ trigger.a | replace: "<br>", " " }}{{ b.size }}{{ "a < b & c" }}',
    ],
    ["dearly", '<a href="{{ trigger.url | append: "&src=mail" }}">a</a>'],
    [
      "customerio",
      "{{ trigger.a | divided_by: 7 | floor }}{{ trigger.a | divided_by: 100 }}{{ trigger.a | divided_by: 3 | currency }}",
    ],
    ["dearly", "{{ trigger.a | divided_by: 3 }}"],
    ["vector", "{{ at | date 'F j, Y' }}"],
    [
      "dearly",
      "{% if trigger.a %}{% assign x = 1 %}{% elsif trigger.b %}{% assign x = 2 %}{% else %}{% assign x = 3 %}{% endif %}{{ x }}",
    ],
    ["dearly", "{% case trigger.a %}{% when 1 %}{% assign x = 1 %}{% else %}{% assign x = 2 %}{% endcase %}{{ x }}"],
    ["dearly", "{% if trigger.a %}{% assign x = 1 %}{% endif %}{% if trigger.a and trigger.b %}{{ x }}{% endif %}"],
    ["dearly", "{% if trigger.a %}{% assign x = 1 %}{% endif %}{% if x %}{{ x }}{% endif %}{{ x | default: 0 }}"],
    ["dearly", "{% if trigger.a %}{% assign x = 1 %}{% endif %}{% unless x %}{% assign x = 2 %}{% endunless %}{{ x }}"],
    ["dearly", "{% for i in trigger.l %}{% if i != last %}{{ i }}{% endif %}{% assign last = i %}{% endfor %}"],
    ["onesignal", "{% assign city = city | upcase %}{{ city }}"],
    ["dearly", '<a href="https://x.io/%C3%A9%E2%80%99%ABCD%20">50% OFF 20%</a> ${{ trigger.a }} <!-- *|IF:X|* -->'],
    ["dearly", "<style>@media print{#a{color:#fff}}</style>{% raw %}{{#each a}} *|FNAME|*{% endraw %}"],
  ])("in %s, %s is no mistake", async (dialect, html) => {
    expect(await findings(email(html, dialect))).toEqual([]);
  });

  test("an unsubscribe_url that the data supplies is none either", async () => {
    const marketing = (dialect, html, files) => sourceOf({ dialect, email: EMAIL }, { "email.html": html, ...files });
    const files = sample({ trigger: { unsubscribe_url: "https://x.io/u" } });
    expect(await findings(marketing("liquidjs", "{{ unsubscribe_url }}", files))).toEqual([]);
    expect(await findings(marketing("dearly", "{{ trigger.unsubscribe_url }}", files))).toEqual([]);
    expect(await findings(marketing("dearly", "{{ unsubscribe_url }}"), { roots: ["unsubscribe_url"] })).toEqual([]);
  });

  test("says that Shopify counts cents", async () => {
    for (const filter of ["money", "money_with_currency"]) {
      const [{ hint }] = await findings(email(`{{ 2500 | ${filter} }}`, "shopify"));
      expect(hint).toContain("counts cents");
      expect((await render(email(`{{ 2500 ${/\| .*/.exec(hint)[0]} }}`))).text).toBe("$25.00");
    }
  });

  test("gives a warning once for each cause, at its first line", async () => {
    const html = "<p>Hi</p>\n*|FNAME|* *|LNAME|*\n*|FNAME|* {{ customer.City }}\n*|FNAME|* {{ customer.City }}";
    const found = await findings(email(html, "dearly", { "email.fr.html": "*|FNAME|*" }));
    expect(found.map(placeOf)).toEqual(["note/email.fr.html:1:1", "note/email.html:2:11", "note/email.html:3:14"]);
    expect(found[0].hint).toBe("Write {{ customer.first_name }}. It is in 3 more places.");
  });

  test("puts what the samples show at the author's line, once", async () => {
    const found = await findings(smsSource("Hi, it’s us", { ...sample({}), ...sample({}, "other") }));
    expect(found.map((finding) => [finding.code, placeOf(finding)])).toEqual([["sms_ucs2", "note/template.yaml:2:15"]]);
  });
});

test.each(["{% if trigger.a %}{% assign kg = 1 %}{% endif %}{{ kg }}", "{% assign kg = kg | plus: 1 %}{{ kg }}"])(
  "%s fails with the variable and the fix",
  async (body) => {
    const { problems } = await failure(smsSource(body));
    expect(problems).toMatchObject([
      { message: "kg is missing", hint: expect.stringContaining("{% assign kg = 0 %}") },
    ]);
  },
);

describe("another platform's tag", () => {
  test.each([
    ["{{${first_name}}}", "Braze", "{{ customer.first_name }}"],
    ["{{ custom_attribute.${Loyalty Tier} | default: 'x' }}", "Braze", "{{ customer.loyalty_tier }}"],
    ["{% if event_properties.${total} > 5 %}a{% endif %}", "Braze", "event.total"],
    ["{{${set_user_to_unsubscribed_url}}}", "Braze", "{% unsubscribe_url %}"],
    ["{% connected_content https://x.io/{{${user_id}}} :save r %}", "Braze", "feeds."],
    ["{% catalog_items Games 1234 %}", "Braze", "collections."],
    ["{% abort_message() %}", "Braze", "--where"],
    ["{{#each items}}a{{/each}}", "Handlebars", "{% for item in trigger.items %}"],
    ["{{#if paid}}a{{else}}b{{/if}}", "Handlebars", "{% if trigger.paid %}"],
    ["{{{body}}}", "Handlebars", "trigger.body | raw"],
    ["{{> footer}}", "Handlebars", "{% render"],
    ["{{ .Subscriber.FirstName }}", "Go", "{{ customer.first_name }}"],
    ["{% with a=1 %}b{% endwith %}", "Django", "{% assign"],
    ['{% extends "base.html" %}', "Django", "_layouts"],
    ["{{ trigger.a|floatformat:2 }}", "Django", "format_number"],
    ["{# note #}", "Django", "{% comment %}"],
    ["{% web_view %}", "Klaviyo", "{% view_in_browser_url %}"],
    ["{% countdown point:64 fg:000000 %}", "Customer.io", "countdown_from"],
    ["{% include_foundation_css %}", "Customer.io", "<style>"],
    ["{% tracking_consent_url %}", "Customer.io", "manage_subscription_preferences_url"],
    ["${name}", "Braze", "{{ customer.name }}"],
    ["[[Name]]", "mail merge", "{{ customer.name }}"],
    ["%recipient.name%", "Mailgun", "{{ customer.name }}"],
    ["%FIRSTNAME%", "ActiveCampaign", "{{ customer.first_name }}"],
    ["%%emailaddr%%", "Salesforce", "{{ customer.email }}"],
    ["*|IF:CITY|* a *|END:IF|*", "Mailchimp", "{% if customer.city %}"],
    ["{{ person|lookup:'Favorite Color' }}", "Klaviyo", "customer.favorite_color"],
    ['<a href="*|UNSUB|*">a</a>', "Mailchimp", "{% unsubscribe_url %}"],
  ])("%s is named once, as %s's", async (tag, platform, advice) => {
    expect(await findings(email(`<p>\n${tag}\n${tag}</p>`))).toMatchObject([
      { line: 2, message: expect.stringContaining(platform), hint: expect.stringContaining(advice) },
    ]);
  });

  test("is named when a send compiles the template, beside other errors", async () => {
    const error = await compiled(smsSource("{{${a}}} {{${a}}} {{ trigger.b | shout }}")).catch((thrown) => thrown);
    expect(error.problems.map(({ code }) => code)).toEqual(["foreign_tag", "unknown_filter"]);
  });

  test("is left to a plugin that defines it", async () => {
    const tags = { countdown: { run: () => "soon" } };
    expect((await findings(email("{% countdown %}{{ 1 | shout }}"), { tags })).map(({ code }) => code)).toEqual([
      "unknown_filter",
    ]);
  });
});

describe("a template from Customer.io", () => {
  test("prints its own preheader, and gets no second one", async () => {
    const files = {
      "_layouts/base.html": '<body><div style="display:none">{{message.preheader}}</div>{{content}}</body>',
    };
    const { html } = await render(email("Hi", "customerio", files, { layout: "base", preheader: "Soon" }));
    expect(html.match(/Soon/g)).toHaveLength(1);
    expect((await render(email("Hi", "customerio", files, { layout: "base" }))).text).toBe("Hi");
  });

  test("names a language for its topic", async () => {
    const source = sourceOf({
      dialect: "customerio",
      topic: "news",
      sms: { body: "{% subscription_topic_name lang='pt' %}" },
    });
    expect((await render(source, {}, { topics: { news: { name: "News" } } })).body).toBe("News");
  });

  test("has its quoted markup in MJML, and in the text part", async () => {
    const mjml = inColumn(
      '{% assign c = "#ff0000" %}{% assign n = "<b>New</b>" %}<mj-text color="{{ c }}">{{ n }} {{ trigger.a }}</mj-text>',
    );
    const source = sourceOf({ dialect: "customerio", email: EMAIL }, { "email.mjml": mjml });
    const { html, text } = await render(source, { trigger: { a: "<i>" } });
    expect([html.includes("<b>New</b> &lt;i&gt;"), html.includes("color:#ff0000"), text]).toEqual([
      true,
      true,
      "New <i>",
    ]);
  });
});

test("a named date format stops a send, since the word would be printed", async () => {
  await expect(compiled(smsSource("{{ trigger.at | date: format: 'date' }}"))).rejects.toMatchObject({
    problems: [{ code: "date_format", line: 2 }],
  });
});
