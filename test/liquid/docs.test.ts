import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../shared/liquid/index.js";
import { standardTags } from "../../shared/liquid/tags/standard.js";
import { table } from "./support.js";

const read = (page) => readFileSync(new URL(`../../docs/reference/${page}`, import.meta.url), "utf8");
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g"))].map(([, code]) => code);
const rowsOf = (text) =>
  text
    .split("\n")
    .filter((line) => line.startsWith("|"))
    .map((line) =>
      line
        .split(/(?<!\\)\|/)
        .slice(1, -1)
        .map((cell) => cell.trim().replaceAll("\\|", "|")),
    );

/** The rows that end with a template and its result, which is code or a problem. */
function examplesOf(text) {
  return rowsOf(text)
    .map((cells) => cells.slice(-2))
    .filter(([template]) => /^`.*\{[{%]/.test(template))
    .map(([template, result]) => [
      template.slice(1, -1),
      result.startsWith("`") ? result.slice(1, -1) : [result.replace(":", "")],
    ]);
}

const reference = read("liquid.md");

describe.each(["strictness.md", "liquid.md"])("%s", (page) => {
  const text = read(page);
  const partials = { seat: "Row {{ row }}", frame: "[{% block title %}News{% endblock %}: {{ content }}]" };
  table(examplesOf(text), JSON.parse(blocks(text, "json")[0]), { escape: "html", partials });
});

test("the reference has every tag and every limit", () => {
  const starts = rowsOf(reference).map(([name, value]) => [name.replaceAll("`", ""), value]);
  expect(starts.map(([name]) => name)).toEqual(expect.arrayContaining(Object.keys(standardTags)));
  for (const [name, limit] of Object.entries(DEFAULT_LIMITS))
    expect(starts).toContainEqual([name, limit.toLocaleString("en")]);
});

test.each(blocks(reference, "js"))(
  "program %# prints what its comments say, with code generation forbidden",
  (code) => {
    const args = ["--disallow-code-generation-from-strings", "--input-type=module", "--eval", code];
    const expected = [...code.matchAll(/; \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join("");
    expect(execFileSync(process.execPath, args, { encoding: "utf8" })).toBe(expected);
  },
);
