import type { Problem } from "../api/types.js";

export interface Finding extends Problem {
  severity: "error" | "warning";
}

export interface Span {
  from: number;
  to: number;
}

/** A finding, placed in an editor's text. */
export interface Mark extends Span {
  finding: Finding;
}

/** Where a problem lies in its file's text. One with no length takes the rest of its line. */
export function spanOf(text: string, { line, column = 1, length }: Problem): Span | undefined {
  const lines = text.split("\n");
  const content = line === undefined ? undefined : lines[line - 1];
  if (line === undefined || content === undefined) return undefined;
  const start = lines.slice(0, line - 1).reduce((offset, above) => offset + above.length + 1, 0);
  const from = start + Math.min(column - 1, content.length);
  return { from, to: length ? Math.min(from + length, text.length) : start + content.length };
}

/** Problems name files from the project's folder, and a template names them from templates/. */
export function fileOf(problem: Problem): string | undefined {
  return problem.file?.replace(/^templates\//, "");
}

export function marksIn(path: string, text: string, findings: readonly Finding[]): Mark[] {
  return findings.flatMap((finding) => {
    const span = fileOf(finding) === path ? spanOf(text, finding) : undefined;
    return span ? [{ ...span, finding }] : [];
  });
}
