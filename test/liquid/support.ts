import { expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";

export const SHOPIFY = { strict: false, dialect: "shopify" };

export function outcomeOf(source, data = {}, options = {}) {
  const compiled = new Liquid(options).tryCompile(source);
  return compiled.ok ? compiled.value.tryRender(data) : compiled;
}

/** The output, or the code and path of each problem. */
export function resultOf(source, data = {}, options = {}) {
  const outcome = outcomeOf(source, data, options);
  return outcome.ok ? outcome.value : outcome.problems.map(({ code, path }) => (path ? `${code} ${path}` : code));
}

/** A test for each row of a template and what `resultOf` gives for it. */
export function table(rows, data = {}, options = {}) {
  test.each(rows)("%s gives %j", (source, expected) => {
    expect(resultOf(source, data, options)).toEqual(expected);
  });
}
