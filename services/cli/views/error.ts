import { codeOf, DearlyError, messageOf } from "../../../shared/core/errors.js";
import { stderr } from "../terminal/screen.js";
import { dim, linesOf, MARKS } from "../terminal/text.js";
import { markedProblem } from "./problems.js";

/** Says what went wrong, once, and without a stack trace unless one was asked for. */
export function showError(error: unknown): void {
  const problems = error instanceof DearlyError ? error.problems : [];
  const message = messageOf(error);
  const repeatsProblems = problems.some((problem) => message.toLowerCase().includes(problem.message.toLowerCase()));
  const [first, ...rest] = linesOf(message);
  if (!repeatsProblems) stderr.lines([[MARKS.failed, " ", first], ...rest.map((line) => `  ${line}`)]);
  for (const problem of problems) stderr.lines(markedProblem(problem));

  if (error instanceof Error && /^(debug|trace)$/.test(process.env.DEARLY_LOG_LEVEL ?? "")) {
    stderr.lines(linesOf(error.stack ?? "").map(dim));
  } else if (!codeOf(error)) {
    stderr.line(dim("  To see where this came from, run the command again with DEARLY_LOG_LEVEL=debug."));
  }
}
