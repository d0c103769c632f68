import { readFileSync, statSync } from "node:fs";
import { formatProblem } from "../../../shared/core/format-problem.js";
import type { Problem } from "../../../shared/core/problems.js";
import { decodeText } from "../../../shared/core/text.js";
import type { TemplateSource } from "../../../shared/message/types.js";
import { bold, dim, linesOf, MARKS, red, type Text, yellow } from "../terminal/text.js";

/** Gives the text of the file that a problem names, if it can be had. */
export type SourceReader = (file: string) => string | undefined;

const LARGEST_QUOTED_BYTES = 5_000_000;

export const fromDisk: SourceReader = (file) => {
  try {
    return statSync(file).size > LARGEST_QUOTED_BYTES ? undefined : decodeText(readFileSync(file), file);
  } catch {
    // The problem is still shown, without its line.
    return undefined;
  }
};

/** For a stored version, whose files may differ from those on disk by now. */
export function fromVersion(source: Pick<TemplateSource, "files"> | undefined): SourceReader {
  return (file) => source?.files[file.replace(/^templates\//, "")];
}

/** Where and what, the line with the place underlined, and the fix. */
export function problemLines(problem: Problem, read: SourceReader = fromDisk, isWarning = false): Text[] {
  const source = problem.file === undefined ? undefined : read(problem.file);
  const [first, ...rest] = linesOf(formatProblem(problem, source));
  const quoted = (line: string): Text => {
    const [, gutter, code = ""] = /^( +\d* \| )(.*)$/.exec(line) ?? [];
    if (!gutter) return line;
    return [dim(gutter), /^ *\^+$/.test(code) ? (isWarning ? yellow : red)(code) : code];
  };
  return [bold(first), ...rest.map(quoted)];
}

export function markedProblem(problem: Problem, read?: SourceReader, isWarning = false): Text[] {
  const [first, ...rest] = problemLines(problem, read, isWarning);
  return [[isWarning ? MARKS.warning : MARKS.failed, " ", first], ...rest];
}

export function warningLines(warnings: Iterable<string>): Text[] {
  return [...new Set(warnings)].map((warning) => [MARKS.warning, " ", warning]);
}
