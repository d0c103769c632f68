import { expect, test } from "vitest";
import { Liquid } from "../../shared/liquid/index.js";

/** A Wednesday. */
const NOW = new Date("2026-03-04T09:30:00Z");

function engine(dialect, options = {}) {
  return new Liquid({ dialect, now: () => NOW, ...options });
}

export function render(dialect, source, data = {}, options = {}) {
  return engine(dialect, options).compile(source).render(data);
}

export function problemsOf(dialect, source, data = {}, options = {}) {
  const compiled = engine(dialect, options).tryCompile(source);
  const outcome = compiled.ok ? compiled.value.tryRender(data) : compiled;
  return outcome.ok ? [] : outcome.problems;
}

/** A test for each row of a template and its result. */
export function renders(dialect, rows, data = {}, options = {}) {
  test.each(rows)("%s gives %j", (source, result) => {
    expect(render(dialect, source, data, options)).toBe(result);
  });
}

/** A test for each row of a template, its problem's code, and words from the problem's message or hint. */
export function refuses(dialect, rows, data = {}, options = {}) {
  test.each(rows)("%s fails with %s", (source, code, words) => {
    const problems = problemsOf(dialect, source, data, options);
    expect(problems.map((problem) => problem.code)).toEqual([code]);
    expect(`${problems[0].message} ${problems[0].hint}`).toContain(words);
  });
}
