import { describe, expect, test } from "vitest";
import { personalZone } from "../../shared/liquid/dates/zone.js";
import { refuses, render, renders } from "../dialects/support.js";

describe("a month's name", () => {
  renders("dearly", [
    ['{{ "2027-03-04" | format_date: "%B %Y", "pl" }}', "marzec 2027"],
    ['{{ "2027-03-04" | format_date: "%-d %B %Y", "pl" }}', "4 marca 2027"],
    ['{{ "2027-05-09" | format_date: "%B", "ru" }}', "май"],
    ['{{ "2027-05-09" | format_date: "%B %Y", "el" }}', "Μάιος 2027"],
    ['{{ "2027-05-09" | format_date: "%B %-d d.", "lt" }}', "gegužės 9 d."],
    ['{{ "2027-03-04" | format_date: "%-d de %B", "ca" }}', "4 de març"],
    ['{{ "2027-04-04" | format_date: "%-d de %B de %Y", "ca" }}', "4 d’abril de 2027"],
    ['{{ "2027-04-04" | format_date: "%-d %B", "ca" }}', "4 d’abril"],
    ['{{ "2027-10-04" | format_date: "%B, mes de %Y", "ca" }}', "octubre, mes de 2027"],
    ['{{ "2027-04-04" | format_date: "%-d de %B", "es" }}', "4 de abril"],
    ['{{ "2027-04-04" | format_date: "%Y年%B", "ja" }}', "2027年4月"],
  ]);
  renders("liquidjs", [['{{ "2027-01-04" | date: "%B %Y" }}', "leden 2027"]], {}, { locale: "cs" });
});

describe("letter case", () => {
  const data = { name: "IŞIL", city: "izmir", family: "YILDIZ", code: "win10", email: "INFO@X.IO", plan: "PREMIUM" };
  renders(
    "dearly",
    [
      ['{{ name | capitalize }} {{ "IŞIL" | capitalize }}', "Işıl Işıl"],
      ["{{ city | capitalize }} {{ city | upcase }} {{ family | downcase }}", "İzmir İZMİR yıldız"],
      ["{{ city | titlecase }} {{ family | sentencecase }}", "İzmir Yıldız"],
      ["{{ code | upcase }} {{ email | downcase }}", "WIN10 info@x.io"],
      ['{% assign p = plan | downcase %}{% if p == "premium" %}yes{% endif %}', "yes"],
      ['{% assign w = "limited" %}{{ w | upcase }} {{ none | default: "friend" | upcase }}', "LIMITED FRIEND"],
      ["{% capture c %}Live in {{ city }}{% endcapture %}{{ c | upcase }}", "LIVE IN İZMİR"],
      ['{{ "2026-04-03" | date: "%A" | upcase }}', "FRIDAY"],
    ],
    data,
    { locale: "tr-TR", textLocale: "en", escape: "html" },
  );
  renders("dearly", [['{{ "indirim" | upcase }}', "İNDİRİM"]], {}, { locale: "tr" });
  renders("dearly", [['{{ "άννα" | upcase }} {{ "άννα" | capitalize }}', "ΑΝΝΑ Άννα"]], {}, { locale: "el" });
  renders("dearly", [['{{ "ნინო" | capitalize }} {{ "ნინო ბერიძე" | titlecase }}', "ნინო ნინო ბერიძე"]]);
  renders("shopify", [["{{ name | capitalize }} {{ city | upcase }}", "Işil IZMIR"]], data, { locale: "tr" });
});

describe("a person's zone", () => {
  test.each([
    ["(GMT-05:00) Eastern Time (US & Canada)", "America/New_York"],
    ["Pacific Time (US & Canada)", "America/Los_Angeles"],
    ["(UTC-04:00) Atlantic Time (Canada)", "America/Halifax"],
    ["W. Europe Standard Time", "Europe/Berlin"],
    ["GMT Standard Time", "Europe/London"],
    ["Eastern Daylight Time", "America/New_York"],
    ["(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna", "Europe/Amsterdam"],
    ["(UTC) Dublin, Edinburgh, Lisbon, London", "Europe/Dublin"],
    ["(GMT-07:00) Arizona", "America/Phoenix"],
    ["(GMT-11:00) Hawaii", "Pacific/Honolulu"],
    ["(GMT+01:00) Europe/Oslo", "Europe/Oslo"],
    ["(GMT+05:30) Mumbai", "+05:30"],
    ["Hong Kong", "Asia/Hong_Kong"],
    [" Europe/Oslo ", "Europe/Oslo"],
    ["JST", "JST"],
  ])("%s is %s", (written, zone) => {
    expect(personalZone(written)).toBe(zone);
  });

  test.each(["BST", "ast", "CST", "IST", "SST", "West", "Mars/Base", "(GMT+01:00) Bern", "(GMT-05:00) Paris", ""])(
    "%j is unknown",
    (written) => {
      expect(personalZone(written)).toBeUndefined();
    },
  );

  test("a filter takes the same names, and an author's CST", () => {
    const at = (zone) => render("dearly", '{{ "2026-07-01T12:00:00Z" | date: "%R", zone }}', { zone });
    expect(["(GMT-05:00) Eastern Time (US & Canada)", "CST"].map(at)).toEqual(["08:00", "07:00"]);
    expect(() => at("BST")).toThrow("not a time zone");
  });
});

describe("timestamps", () => {
  renders("dearly", [
    ['{{ "2026-01-02 03:04:05.123456789 +0100 CET" | date: "%F %T" }}', "2026-01-02 02:04:05"],
    ['{{ "2026-01-02 03:04:05 +0000 UTC m=+0.01" | date: "%T" }}', "03:04:05"],
    ['{{ "2026-01-02 03:04:05.123456+02" | date: "%T" }}', "01:04:05"],
    ['{{ "-152323200" | date: "%F" }} {{ "-152323200000" | date: "%F" }}', "1965-03-05 1965-03-05"],
    ['{{ 63072000000 | divided_by: 1000 | date: "%F" }} {{ 4102444800 | date: "%Y" }}', "1972-01-01 2100"],
  ]);
  refuses("dearly", [
    ['{{ "63072000000" | date: "%F" }}', "bad_value", "seconds or in milliseconds"],
    ['{{ -31536000000 | date: "%F" }}', "bad_value", "seconds or in milliseconds"],
    ['{{ "-5" | date: "%F" }}', "bad_value", "not a date"],
  ]);
  renders("shopify", [['{{ 63072000000 | date: "%Y" }}', "3968"]], {}, { strict: false });
});

describe("Customer.io's currency", () => {
  renders("customerio", [
    ['{{ 40 | currency: "en-GB" }} {{ 40 | currency: "en-GB", "EUR" }} {{ 40 | currency }}', "£40.00 €40.00 $40.00"],
    ['{{ 40 | rounded_currency: "en-NG" }} {{ 40 | currency: "de" }}', "₦40 40,00\u00a0€"],
  ]);
  const dialectOptions = { currency: "EUR" };
  renders(
    "customerio",
    [['{{ 4 | currency: "en" }} {{ 4 | currency: "en-US" }}', "€4.00 $4.00"]],
    {},
    { dialectOptions },
  );
});
