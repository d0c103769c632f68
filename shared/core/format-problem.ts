import type { Problem } from "./problems.js";

/** Longer lines, as in minified HTML, are shown as a window around the problem. */
const EXCERPT_WIDTH = 120;

/**
 * A problem as people read it: where and what, the line with the place underlined, and the fix.
 * `sourceText` is the whole text of `problem.file`.
 */
export function formatProblem(problem: Problem, sourceText?: string): string {
  const place = placeOf(problem);
  const lines = [place ? `${place}  ${problem.message}` : problem.message];
  if (sourceText !== undefined) lines.push(...excerpt(problem, sourceText));
  if (problem.hint) lines.push(`  ${problem.hint}`);
  return lines.map(withoutControls).join("\n");
}

function placeOf({ file, line, column, field }: Problem): string {
  if (file === undefined) return field ?? "";
  return [file, line, line && column].filter(Boolean).join(":");
}

function excerpt({ line, column, length = 1 }: Problem, sourceText: string): string[] {
  const whole = line === undefined ? undefined : sourceText.split(/\r\n?|\n/, line)[line - 1];
  if (whole === undefined) return [];

  const indent = whole.length - whole.trimStart().length;
  const target = Math.max((column ?? 1) - 1, indent);
  const start = target - indent < EXCERPT_WIDTH * 0.75 ? indent : target - EXCERPT_WIDTH / 3;
  const end = start + EXCERPT_WIDTH;
  const lead = start > indent ? "…" : "";
  const shown = lead + whole.slice(start, end).trimEnd() + (whole.trimEnd().length > end ? "…" : "");

  const quoted = `  ${line} | ${shown}`;
  if (column === undefined) return [quoted];
  const offset = lead.length + target - start;
  const underline = "^".repeat(Math.max(1, Math.min(length, shown.length - offset)));
  return [quoted, `  ${" ".repeat(String(line).length)} | ${" ".repeat(offset)}${underline}`];
}

/** Messages quote people's data, which must not steer the terminal. */
function withoutControls(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
