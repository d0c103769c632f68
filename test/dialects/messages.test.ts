import { describe, expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import { compiled, EMAIL, failure, inColumn, OPTIONS, render, sourceOf } from "../message/helpers.js";

const context = {
  customer: { first_name: "Noor", seats: "3" },
  trigger: { total: 42, sizes: ["S", "M"], stock: { figs: 9 }, ends: "2099-01-03" },
};

const files = {
  "samples/one.json": JSON.stringify(context),
  "_snippets/IsTeam.html": "{% if seats > 2 %}yes{% else %}no{% endif %}",
  "_translations/en.yaml": "seats: { one: One seat, other: '%{count} seats' }",
};

function templateIn(dialect, text) {
  const manifest = { kind: "transactional", dialect, email: { ...EMAIL, subject: text } };
  return sourceOf(manifest, { ...files, "email.mjml": inColumn(`<mj-text>(${text})</mj-text>`) });
}

describe.each([
  ["liquidjs", `{{ sizes | where_exp: "s", "s != 'S'" | first }} {% if not gift %}{{ total }}{% endif %}`, "M 42"],
  ["customerio", "{% cio_link url:https://e.test/{{ trigger.total }} %} {{ now | date: '%%' }}", "https://e.test/42 %"],
  ["onesignal", "{{ first_name }} {{ message.custom_data.total }}", "Noor 42"],
  ["knock", "{{ user.first_name }} {{ total }}", "Noor 42"],
  ["ortto", "{{ people.first-name }} {{ people.custom.seats | decimal: 'one' }}", "Noor 3.0"],
  ["zeta", "{{ first_name }} {{ total | currency: 0, 'en-US' }}", "Noor $42"],
  ["cast", '{{ contact_first_name }} {{ IsTeam }} {% if IsTeam == "yes" %}team{% endif %}', "Noor yes team"],
  ["superwall", "{{ state.now | date_add: '2h' | countdown_from: state.now }} {{ user.first_name }}", "02:00:00 Noor"],
  ["voog", '{{ "seats" | lcc: total, editor_locale }}', "42 seats"],
  ["twentythree", "{{ ends | truncate: 4 }}", "2099..."],
  ["oqo", "{% if ends | future? %}{{ ends | year }}{% endif %}", "2099"],
  ["guss", "{# {{ x #}{% for pair in stock | items %}{{ pair.0 | truncate(3) }}{% endfor %}", "fig…"],
  ["vector", "{{/* note */}}{{{ (sizes | reverse).first }}} {{ total | match 42='yes' }}", "M yes"],
  ["extension-kit", "{{ all = sizes | array.add_range ['L'] }}{{ all | join '' }} {{ size_in_bytes ends }}", "SML 10"],
])("a message in %s", (dialect, text, result) => {
  test("renders in a subject and in MJML", async () => {
    const { subject, html } = await render(templateIn(dialect, text), context);
    expect(subject).toBe(result);
    expect(html).toContain(`(${result})`);
  });

  test("passes its check", async () => {
    const { problems } = await checkTemplate(templateIn(dialect, text), OPTIONS);
    expect(problems.map(({ message }) => message)).toEqual([]);
  });
});

test.each([
  ["ortto", "{{ people.last-name }}", "customer.last_name"],
  ["onesignal", "{{ message.custom_data.tax }}", "trigger.tax"],
  ["cast", "{{ contact_last_name }}", "customer.last_name"],
])("in %s, %s fails under its stored path", async (dialect, text, path) => {
  const { problems } = await failure(templateIn(dialect, text), context);
  expect(problems[0]).toMatchObject({ code: "missing_data", path });
});

test.each([
  ["superwall", "{{ ends | countdown_from: state.now }}", ["trigger.ends"]],
  ["cast", "{{ IsTeam }} {{ contact_first_name }}", ["customer.first_name"]],
])("in %s, %s asks a sender only for %j", async (dialect, text, required) => {
  expect((await checkTemplate(templateIn(dialect, text), OPTIONS)).contract.required).toEqual(required);
});

test("a Cast snippet can read attributes that the template does not name", async () => {
  expect((await compiled(templateIn("cast", "{{ IsTeam }}"))).keysRead("customer")).toBe("all");
});

test("Voog's translation files add to the locales in the project's settings", async () => {
  const source = templateIn("voog", '{{ "seats" | lcc: 2 }} {{ "hello" | lc: "et" }}');
  const { subject } = await render(source, context, { dialectOptions: { translations: { et: { hello: "Tere" } } } });
  expect(subject).toBe("2 seats Tere");
});
