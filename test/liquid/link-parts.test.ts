import { describe, expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";

const data = { order: "#1001", ask: "why?", page: "sale?day=1", route: "#/cart", name: "O'Neil #2", s: "Tea + jam" };
const print = (escape, template) => new Liquid({ escape }).compile(template).render(data);

describe.each([
  ["html", (link) => `<a href="${link}">`],
  ["url", (link) => link],
  ["text", (link) => `See ${link} now`],
] as const)("a value in a link's path, in %s", (escape, around) => {
  test.each([
    ["orders/{{ order }}/track", "orders/%231001/track"],
    ["bills/{{ order }}.pdf", "bills/%231001.pdf"],
    ["{{ ask }}-{{ order }}/x", "why%3F-%231001/x"],
    ["{{ order }}{{ ask }}/x", "%231001why%3F/x"],
    ["orders/{{ order }}?from={{ order }}", "orders/%231001?from=%231001"],
    ["orders/{{ order }}{% if order %}/track{% endif %}", "orders/%231001/track"],
    ["{{ page }}", "sale?day=1"],
    ["{{ page }}&from=mail", "sale?day=1&from=mail"],
    ["{{ page }}?from=mail", "sale?day=1?from=mail"],
    ["{{ route }}/pay", "#/cart/pay"],
  ])("%s gives %s", (path, printed) => {
    expect(print(escape, around(`https://example.com/${path}`))).toBe(around(`https://example.com/${printed}`));
  });
});

test("a sentence's last mark is no part of the path, and an entity starts no fragment", () => {
  expect(print("text", "Seen https://example.com/{{ page }}? Go.")).toBe("Seen https://example.com/sale?day=1? Go.");
  expect(print("html", '<a href="/by/{{ name }}/all">')).toBe('<a href="/by/O&#39;Neil%20%232/all">');
});

test.each([
  ["mailto:a@example.com?subject={{ s | url_encode }}", "mailto:a@example.com?subject=Tea%20%2B%20jam"],
  ["SMS:+4712345678?body={{ s | url_encode }}", "SMS:+4712345678?body=Tea%20%2B%20jam"],
  ["{{ 'mailto:?subject=' }}{{ s | url_encode }}", "mailto:?subject=Tea%20%2B%20jam"],
  ["{% assign e = s | url_encode %}{{ 'mailto:?body=' | append: e }}", "mailto:?body=Tea%20%2B%20jam"],
  ["https://example.com/?q={{ s | url_encode }}", "https://example.com/?q=Tea+%2B+jam"],
])("a space in %s is written as its scheme reads it", (link, printed) => {
  expect(print("html", `<a href="${link}">`)).toBe(`<a href="${printed}">`);
  expect(print("url", link)).toBe(printed);
});
