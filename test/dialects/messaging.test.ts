import { createDecipheriv, createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { contextPaths, withDialectRoots } from "../../shared/liquid/dialects/roots.js";
import { fragment } from "../../shared/liquid/index.js";
import { refuses, render, renders } from "./support.js";

const context = {
  customer: {
    id: "u7",
    first_name: "Noor",
    email: "noor@example.com",
    phone: "+4722334455",
    locale: "nb",
    tags: ["Trial", "Webinar"],
    seats: "3",
    created_at: "2026-01-09T21:07:00Z",
  },
  trigger: { total: 42, note: "" },
  event: { source: "advert" },
  message: { name: "Welcome" },
};

const contextIn = (dialect) => withDialectRoots(dialect, context);

test.each([
  ["onesignal", "user.tags.seats", "customer.seats"],
  ["onesignal", "message.custom_data.total", "trigger.total"],
  ["knock", "total", "trigger.total"],
  ["knock", "user.first_name", "customer.first_name"],
  ["ortto", "people.first-name", "customer.first_name"],
  ["cast", "contact_first_name", "customer.first_name"],
  ["dearly", "total", "total"],
])("in %s, a problem with %s is reported as %s", (dialect, written, stored) => {
  expect(contextPaths(dialect, written)[0]).toBe(stored);
});

describe("onesignal", () => {
  renders(
    "onesignal",
    [
      ["{{ first_name }} {{ user.tags.first_name }} {{ user.external_id }} {{ user.language }}", "Noor Noor u7 nb"],
      ["{{ subscription.email }} {{ subscription.phone_number }}", "noor@example.com +4722334455"],
      ["{{ message.custom_data.total }} {{ message.name }}", "42 Welcome"],
      ["{{ journey.first_event.properties.source }}", "advert"],
      ['{{ seats | pluralize: "seat", "seats" }} {{ 1 | pluralize: "seat", "seats" }}', "seats seat"],
      ['{% if seats > "2" and seats > 2 %}team{% endif %}', "team"],
      [
        "{% for n in (1..4) limit: 1 %}{{ n }};{% endfor %}{% for n in (1..4) offset: continue %}{{ n }}{% endfor %}",
        "1;234",
      ],
    ],
    contextIn("onesignal"),
  );
  refuses("onesignal", [["{{ last_name }}", "missing_data", "last_name"]], contextIn("onesignal"));
});

describe("knock", () => {
  renders(
    "knock",
    [
      ["{{ total }} {{ user.first_name }} {{ user.tags[-1] }}", "42 Noor Webinar"],
      ['{{ "Winter sale: 2 for 1" | slugify }}', "winter-sale-2-for-1"],
      ['{{ user | map: "id" }} {{ user | concat: user.tags | slice: 0 | map: "id" | join }}', "u7 u7"],
      ['{{ total | currency: "EUR" }}', "€42.00"],
      ['[{{ note | default: "x" }}] {{ absent | default: "x" }} {{ false | default: "x" }}', "[] x x"],
    ],
    contextIn("knock"),
  );

  test("trigger data wins over a root of the same name", () => {
    const data = withDialectRoots("knock", { ...context, trigger: { customer: { first_name: "Ivo" } } });
    expect(render("knock", "{{ customer.first_name }} {{ user.first_name }}", data)).toBe("Ivo Noor");
  });
});

describe("ortto", () => {
  renders(
    "ortto",
    [
      ["{{ people.first-name }} {{ people.custom.seats }}", "Noor 3"],
      [
        "{{ -1234.5 | decimal: 'two', '€' }} {{ 2.25 | decimal: 'one' }} {{ 2.5 | decimal: 'whole' }}",
        "-€1234.50 2.3 3",
      ],
      ["{{ people.spent | decimal: 'two', '€' | default: 'nothing' }}", "nothing"],
      [
        "{{ 52000.4 | numberWithDelimiter: 'en-gb', 'whole' }} {{ 52000 | numberWithDelimiter: 'de', 'two' }}",
        "52,000 52.000,00",
      ],
      ["{{ people.created | timeInTimezone: 'Europe/Oslo', 'mdy12' }}", "Jan 09 2026 10:07 PM"],
      ["{{ people.created | timeInTimezone: 'Asia/Tokyo', 'mdy24' }}", "Jan 10 2026 06:07"],
      ["{{ people.created | timeInTimezone: 'UTC', 'dmy24' }}", "09 Jan 2026 21:07"],
      ["{{ people.tag | setContains: 'Paid', 'Trial' }} {{ people.tag | setContains: 'trial' }}", "true false"],
      ["{{ people.tag | setContainsAll: 'Webinar', 'Trial' }} {{ people.none | setContains: 'Trial' }}", "true false"],
      ["{{ people.phone-number | rawPhone }}", "+4722334455"],
      ["{{ people.phone-number | hideCountryCodeAndDefault: true, '' }}", "22334455"],
      ["{{ people.phone-number | hideCountryCodeAndDefault: false, '' }}", "+4722334455"],
      ["{{ people.fax | hideCountryCodeAndDefault: true, 'none' }}", "none"],
      ["{{ 'leaf' | md5 }}", createHash("md5").update("leaf").digest("hex")],
    ],
    contextIn("ortto"),
  );
});

describe("zeta", () => {
  const keyed = { dialectOptions: { encryptionKey: "kept in a vault" } };
  renders(
    "zeta",
    [
      ["{{ total | currency: 2, 'fr-CA' }}", "42,00\u00a0$"],
      [
        "{{ total | currency: 0, 'ja' }} {{ total | currency: 1, 'en-IE' }} {{ total | currency }}",
        "￥42 €42.0 $42.00",
      ],
      ["{{ 'green TEA' | title_case }} {{ first_name }}", "Green Tea Noor"],
      ["{{ 'thé' | ascii_to_hex }} {{ '7468C3A9' | hex_to_ascii }}", "7468c3a9 thé"],
      ["{{ 'thé' | base64_encode | base64_decode }}", "thé"],
    ],
    contextIn("zeta"),
  );
  refuses(
    "zeta",
    [
      ["{{ 'a' | encrypt: 'DES', 'k', 'CBC', 'iv', 'PKCS5' }}", "bad_value", "DES key is short"],
      ["{{ 'a' | decrypt: 'DES' }}", "bad_value", "DES key is short"],
      ["{{ 'a' | encrypt: 'AES', 'key' }}", "bad_value", "takes no key"],
      ["{{ 'a' | encrypt: 'AES' | prepend: 'AAAA' | decrypt: 'AES' }}", "bad_value", "not encrypted with"],
      ["{{ 'zz' | hex_to_ascii }}", "bad_value", "not hexadecimal"],
    ],
    {},
    keyed,
  );
  refuses("zeta", [["{{ 'a' | encrypt: 'AES' }}", "bad_value", "liquid.encryption_key"]]);

  test("a token can be decrypted as the docs describe", () => {
    const token = Buffer.from(render("zeta", "{{ 'thé vert' | encrypt: 'AES' }}", {}, keyed), "base64url");
    const key = createHash("sha256").update("kept in a vault").digest();
    const decipher = createDecipheriv("aes-256-gcm", key, token.subarray(0, 12)).setAuthTag(token.subarray(-16));
    expect(Buffer.concat([decipher.update(token.subarray(12, -16)), decipher.final()]).toString()).toBe("thé vert");
  });

  test("different texts get different nonces", () => {
    const nonceOf = (text) => render("zeta", "{{ text | encrypt | slice: 0, 16 }}", { text }, keyed);
    expect(nonceOf("a")).not.toBe(nonceOf("b"));
  });
});

describe("cast", () => {
  const snippets = { IsTeam: fragment("{% if seats > 2 %} yes {% else %} no {% endif %}") };
  renders(
    "cast",
    [
      ["{{ contact_first_name }} {{ seats }}", "Noor 3"],
      ['{{ "new USB hub" | capitalize }}', "New USB hub"],
      ['{{ "  BIRCH & pine llc " | cast_titlecase | cast_apostrophe }}', "Birch & Pine LLC's"],
      ['{{ "Birch Labs" | cast_apostrophe }}', "Birch Labs'"],
      ['{% assign team = IsTeam | strip %}{% if team == "yes" %}team{% endif %}', "team"],
      ["{% if contact_first_name | size > 3 %}long{% endif %}", "long"],
      ["{% assign all = 4 | times: 1.0 %}{{ seats | divided_by: all | times: 100 | round: 1 }}", "75.0"],
    ],
    { ...contextIn("cast"), snippets },
  );
});

describe("superwall", () => {
  renders(
    "superwall",
    [
      ['{{ end | date_add: 2, "weeks" | date_add: "45m" }}', "2026-03-20T13:20:07.250Z"],
      ['{{ end | date_subtract: 1, "years" | date_subtract: "1.5h" }}', "2025-03-06T11:05:07.250Z"],
      ["{{ end | date_add_seconds: 3 | date_subtract_months: 1 }}", "2026-02-06T12:35:10.250Z"],
      ['{{ end | date: "%x %X %j" }}', "3/6/2026 12:35:07 PM 065"],
      ["{{ end | countdown_from: state.now }}", "51:05:07"],
      ['{{ end | countdown_from: state.now, "digital", "days" }}', "02:03:05:07"],
      ['{{ end | countdown_from: state.now, "narrow", "days" }}', "2d 3h 5m 7s"],
      ['{{ end | countdown_from: state.now, "short" }}', "51 hr, 5 min, 7 sec"],
      ['{{ end | countdown_from: state.now, "long", "minutes" }}', "3,065 minutes, 7 seconds"],
      ['{{ end | countdown_from: state.now, "long_most_significant" }}', "2 days"],
      ['{{ "2027-05-05" | countdown_from: "2026-03-04", "long", "years" }}', "1 year, 2 months, 1 day"],
      ['{{ end | countdown_from: state.now, "digital", "days", "minutes" }}', "05"],
      ['{{ end | countdown_from: state.now, "long", "days", "hours" }}', "3"],
      ["{{ state.now | countdown_from: end }}", "00:00:00"],
    ],
    { end: "2026-03-06T12:35:07.250Z" },
  );
  refuses("superwall", [['{{ "now" | countdown_from: state.now, "roman" }}', "bad_value", "narrow"]]);
});
