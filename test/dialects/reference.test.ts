import { describe, expect, test } from "vitest";
import { dialectNames } from "../../shared/liquid/dialects/names.js";
import { EXAMPLE_OPTIONS, filterReference, referenceSections } from "../../shared/liquid/dialects/reference.js";
import { dialects } from "../../shared/liquid/dialects/registry.js";
import { render } from "./support.js";

describe.each(referenceSections().filter(({ entries }) => entries.length > 0))("$heading", ({ dialect, entries }) => {
  test.each(entries)("$names.0 is described, and its example holds", ({ names, definition }) => {
    expect(definition.summary).toMatch(/\.$/);
    const { template, data, partials, result } = definition.example;
    expect(names.some((name) => template.includes(name))).toBe(true);
    // The shopify dialect has `raw` only where values are escaped.
    expect(render(dialect === "shopify" ? "dearly" : dialect, template, data, { ...EXAMPLE_OPTIONS, partials })).toBe(
      result,
    );
  });
});

test.each(dialectNames.filter((name) => name !== "dearly"))("the section on %s names all that it adds", (name) => {
  const section = filterReference().split(`## Dialect: ${name}\n`)[1]?.split("\n## ")[0] ?? "";
  const { filters, tags } = dialects[name];
  const listed = [...section.matchAll(/`(?:\{% )?([\w.?]+)/g)].map(([, listedName]) => listedName);
  expect(listed).toEqual(expect.arrayContaining([...Object.keys(filters), ...Object.keys(tags)]));
});
