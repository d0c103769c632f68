import { describe, expect, test } from "vitest";
import { standardFilters } from "../../shared/liquid/filters/standard.js";
import { resultOf, table } from "./support.js";

const data = { q: "a b&c", url: "https://shop.test/o", name: "Zoë <&amp;>", stop: " Reply STOP" };
const text = (rows) => table(rows, data, { escape: "text", partials: { q: "{{ q }}" } });

describe("a value inside a link in plain text is encoded once", () => {
  text([
    ["See https://shop.test/{{ q }}?q={{ q }} or {{ q }}", "See https://shop.test/a%20b&c?q=a%20b%26c or a b&c"],
    ["shop.co/t?e={{ q }}&f={% render 'q', q: q %}", "shop.co/t?e=a%20b%26c&f=a%20b%26c"],
    ["{{ url }}?e={{ q }}", "https://shop.test/o?e=a%20b%26c"],
    ["app://{{ 'Zoë' }}?e={{ ' a' }}", "app://Zoë?e=%20a"],
    ["{% assign e = q | url_encode | replace: '+', '%20' %}{{ url }}?e={{ e }}", "https://shop.test/o?e=a%20b%26c"],
    ["{% capture e %}{{ q | url_encode }}{% endcapture %}{{ url }}?e={{ e | strip }}", "https://shop.test/o?e=a+b%26c"],
    ["{% capture u %} {{ url }}?e={{ q }} {% endcapture %}{{ u | strip }}", "https://shop.test/o?e=a%20b%26c"],
    ["{% capture u %}/p?a={{ q }}{% endcapture %}shop.co/in?to={{ u }}", "shop.co/in?to=%2Fp%3Fa%3Da%20b%26c"],
    [
      "{% assign e = q | url_encode %}{{ url | append: '?e=' | append: e | append: '&f=1' }}",
      "https://shop.test/o?e=a+b%26c&f=1",
    ],
    ["{{ url }}?{{ 'a=1&b=2' | raw }}", "https://shop.test/o?a=1&b=2"],
  ]);
});

describe("what is outside a link is printed as it is", () => {
  test.each([
    "Really?={{ q }} and/or{{ q }} 4.50/{{ q }} at 10:30/{{ q }}",
    "https://shop.test/?a=1，{{ q }}",
    "{{ url }}{{ stop }} {{ url | append: ' ' }}{{ q }}",
    "{% capture c %} or {{ q }}{% endcapture %}shop.co/?a=1{{ c }}",
    "{{ 'See https://shop.test/?a=b c, then' }} <a href='{{ q }}'>{{ 'javascript:' }}",
  ])("%s", (source) => {
    expect(resultOf(source, data, { escape: "text" })).toBe(resultOf(source, data));
  });

  test.each(Object.entries(standardFilters))("through %s", (name, { parameters = [] }) => {
    const args = parameters.filter(({ keyword }) => !keyword).map(({ type }) => (type === "integer" ? 9 : "'&'"));
    const call = `${name}${args.length > 0 ? ":" : ""} ${args.join(", ")}`;
    for (const input of ["name", "c", "c | escape", "name | url_encode"]) {
      const source = `{% capture c %} <b>R&amp;D\n{{ name }}</b>{% endcapture %}{{ ${input} | ${call} | join: "|" }}`;
      expect(resultOf(source, data, { escape: "text" })).toEqual(resultOf(source, data));
    }
  });
});
