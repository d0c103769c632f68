import { describe, expect, it } from "vitest";
import { z } from "zod";
import { formatProblem } from "../../shared/core/format-problem.js";
import { parseYaml } from "../../shared/core/yaml-file.js";

const schema = z.strictObject({
  kind: z.enum(["a", "b"]).optional(),
  email: z
    .strictObject({
      subject: z.string(),
      from: z.union([z.string(), z.strictObject({ name: z.string(), address: z.string() })]).optional(),
    })
    .optional(),
});

function problemsOf(text) {
  const result = parseYaml(text, "t.yaml", schema);
  return result.ok ? [] : result.problems;
}

describe("parseYaml", () => {
  it("reads an empty file as an empty mapping", () => {
    expect(parseYaml("# nothing yet\n", "t.yaml", schema)).toMatchObject({ ok: true, value: {} });
  });

  it("suggests the key that an unknown one means, at its place", () => {
    expect(problemsOf("email:\n  subjet: Hi\n")).toMatchObject([
      { code: "unknown_key", message: "Unknown key email.subjet", hint: "Did you mean subject?", line: 2, column: 3 },
      { message: "email.subject is required", line: 1 },
    ]);
  });

  it("looks inside the branch of a union that was meant", () => {
    const [problem] = problemsOf("email:\n  subject: Hi\n  from: { name: A, adress: b }\n");
    expect(problem).toMatchObject({ hint: "Did you mean address?", line: 3, column: 20 });
  });

  it("names the choices", () => {
    expect(problemsOf("kind: c")).toMatchObject([{ message: "kind must be one of a, b", column: 7 }]);
    expect(problemsOf("email: { subject: a, from: 3 }")[0].message).toMatch(/from must be text or a mapping/);
  });

  it.each([
    ["{{ x }}", '"{{ x }}"'],
    ["{{ x }}, hello", '"{{ x }}, hello"'],
    ["{% if x %}a{% endif %}", '"{% if x %}a{% endif %}"'],
    ['Hi {{ x | default: "you" }}', `'Hi {{ x | default: "you" }}'`],
    ["Order #{{ x }}", '"Order #{{ x }}"'],
  ])("says to quote %s", (value, quoted) => {
    expect(problemsOf(`email:\n  subject: ${value}\n`)).toMatchObject([
      { code: "invalid_yaml", line: 2, column: 12, hint: `Quote it: subject: ${quoted}` },
    ]);
  });

  it("reports a repeated key and a dangling alias", () => {
    expect(problemsOf("kind: a\nkind: b")).toMatchObject([{ code: "invalid_yaml", line: 2 }]);
    expect(problemsOf("kind: *nowhere")).toMatchObject([{ code: "invalid_yaml" }]);
  });
});

describe("formatProblem", () => {
  const problem = { code: "x", message: "a.b is missing", hint: "Add it.", file: "f", line: 2, length: 3 };

  it("underlines the place", () => {
    expect(formatProblem({ ...problem, column: 11 }, "one\n    Hi {{ a.b }}")).toBe(
      ["f:2:11  a.b is missing", "  2 | Hi {{ a.b }}", "    |       ^^^", "  Add it."].join("\n"),
    );
  });

  it("shows a window of a long line", () => {
    const [, quoted, underline] = formatProblem(
      { ...problem, column: 501 },
      `\n${"x".repeat(500)}a.b${"y".repeat(500)}`,
    ).split("\n");
    expect(quoted.length).toBeLessThan(140);
    expect(quoted.slice(underline.indexOf("^"), underline.length)).toBe("a.b");
  });

  it("keeps control characters away from the terminal", () => {
    expect(formatProblem({ code: "x", message: "a\u001b[2Jb" })).toBe("a [2Jb");
  });
});
