import type { Outcome } from "./options.js";
import { LiquidError } from "./problems.js";
import type { Fault } from "./syntax/source.js";

const MAX_SHOWN = 20;
/** How much of a long line is quoted on each side of a problem. */
const MARGIN = 60;

function describe({ site, message, hint }: Fault): string {
  const { file, line, column } = site.position;
  const { text } = site.source;
  const from = Math.max(site.source.lineAt(site.start).start, site.start - MARGIN);
  const before = text.slice(from, site.start).trimStart();
  const [after = ""] = text.slice(site.start, site.start + 2 * MARGIN).split(/[\r\n]/, 1);
  const underline = "^".repeat(Math.max(1, Math.min(site.end - site.start, after.length)));
  const lines = [
    `${file === undefined ? "" : `${file}:`}${line}:${column}  ${message}`,
    `  ${line} | ${before}${after}`.trimEnd(),
    `  ${" ".repeat(String(line).length)} | ${" ".repeat(before.length)}${underline}`,
    ...(hint === undefined ? [] : [`  ${hint}`]),
  ];
  // Keys come from strangers, and must not steer a terminal.
  return lines.map((shown) => shown.replace(/\p{Cc}/gu, " ")).join("\n");
}

export function toError(faults: readonly Fault[]): LiquidError {
  const shown = faults.slice(0, MAX_SHOWN).map(describe);
  if (faults.length > MAX_SHOWN) shown.push(`And ${faults.length - MAX_SHOWN} more.`);
  return new LiquidError(
    shown.join("\n\n"),
    faults.map((fault) => fault.toProblem()),
  );
}

export function failure(faults: readonly Fault[]): Outcome<never> {
  return { ok: false, problems: faults.map((fault) => fault.toProblem()) };
}
