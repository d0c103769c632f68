import { RULE } from "./margins.js";
import type { Row } from "./types.js";

// Tables as database clients print them, where bars or spaces line the columns up and a quote is only a quote.

export interface DrawnLayout {
  delimiter: string;
  cellsOf(line: string): string[];
}

const BAR = /[|│┃║]/;

/** The layout that a rule under the header shows, if there is one. */
export function drawnLayout(lines: readonly string[]): DrawnLayout | undefined {
  const place = lines.findIndex((line, at) => RULE.test(line) && /\p{L}/u.test(lines[at - 1] ?? ""));
  const [heading = "", rule = ""] = [lines[place - 1], lines[place]];
  // Further down, a rule only parts the rows of a file with delimiters.
  if (place < 0 || lines.slice(0, place).some((line) => line.includes("@"))) return undefined;

  const bar = BAR.exec(heading)?.[0];
  if (bar && /[+|\u2500-\u257f]/.test(rule))
    return { delimiter: "|", cellsOf: (line) => betweenBars(line, bar, heading) };
  const starts = [...rule.matchAll(/(?<![-=])[-=]/g)].map(({ index }) => index);
  if (starts.length < 2 || !/^[-= ]+$/.test(rule) || /[,;\t]/.test(heading)) return undefined;
  const isAligned = (line: string): boolean => starts.every((start) => start === 0 || (line[start - 1] ?? " ") === " ");
  return {
    delimiter: " ",
    // A line that runs across the columns, such as the count of rows, stays whole.
    cellsOf: (line) =>
      isAligned(line) && !/^\(?\d+ rows?\b/.test(line)
        ? starts.map((start, at) => line.slice(start, starts[at + 1]).trim())
        : [line],
  };
}

function betweenBars(line: string, bar: string, heading: string): string[] {
  const text = line.trim();
  const isFramed = heading.trim().startsWith(bar) && text.startsWith(bar);
  const inner = isFramed ? text.slice(1, text.endsWith(bar) ? -1 : undefined) : line;
  // Markdown escapes a bar inside a value.
  return inner.split(new RegExp(`(?<!\\\\)[${bar}]`)).map((cell) => cell.replaceAll("\\|", "|").trim());
}

export function drawnSplitter(layout: DrawnLayout): { split(block: string): Row[] } {
  let line = 0;
  return {
    split: (block) =>
      block
        .split("\n")
        .slice(0, -1)
        .map((text) => ({ line: ++line, cells: layout.cellsOf(text) })),
  };
}
