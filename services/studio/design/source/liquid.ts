import type { Range } from "./patch.js";

// Finds where Liquid is, without reading it. The server's compiler stays the judge of what it means.

export interface LiquidSpan extends Range {
  /** The tag's name. Empty for an output. */
  name: string;
}

/** An output, a lone tag, or a block from its opening tag to its closing one. */
export interface LiquidUnit extends LiquidSpan {
  /** A block's own tags: the opening one, any such as `else`, and the closing one. */
  tags: LiquidSpan[];
}

/** Stands for each character of Liquid in masked text. Files never hold it. */
export const MASK = "\0";

const BRANCHES = new Set(["else", "elsif", "when"]);
const OPENERS = new Set(["if", "unless", "case", "for"]);
const UNREAD = new Set(["raw", "comment"]);

/** Each tag and output, in order. A `raw` or `comment` block is one span, and what is never closed runs to the end. */
export function liquidSpans(source: string): LiquidSpan[] {
  const spans: LiquidSpan[] = [];
  const pattern = /\{\{[^]*?(?:\}\}|$)|\{%-?\s*(#|\w*)[^]*?(?:%\}|$)/g;
  for (let match = pattern.exec(source); match; match = pattern.exec(source)) {
    const name = match[1] ?? "";
    if (UNREAD.has(name)) {
      const closing = new RegExp(`\\{%-?\\s*end${name}\\s*-?%\\}|$`, "g");
      closing.lastIndex = pattern.lastIndex;
      closing.exec(source);
      pattern.lastIndex = closing.lastIndex;
    }
    spans.push({ name, start: match.index, end: pattern.lastIndex });
  }
  return spans;
}

/** The outermost units in a range. Nothing, if a block or a span crosses its edge. */
export function unitsIn(spans: readonly LiquidSpan[], { start, end }: Range): LiquidUnit[] | undefined {
  const names = new Set(spans.map(({ name }) => name));
  const units: LiquidUnit[] = [];
  const open: LiquidUnit[] = [];
  for (const span of spans) {
    if (span.end <= start || span.start >= end) continue;
    if (span.start < start || span.end > end) return undefined;
    const closes = span.name.startsWith("end");
    if (closes || BRANCHES.has(span.name)) {
      const block = closes ? open.pop() : open.at(-1);
      if (!block || (closes && span.name !== `end${block.name}`)) return undefined;
      block.tags.push(span);
      block.end = span.end;
      continue;
    }
    const opens = OPENERS.has(span.name) || (span.name !== "" && names.has(`end${span.name}`));
    const unit = { ...span, tags: opens ? [span] : [] };
    if (open.length === 0) units.push(unit);
    if (opens) open.push(unit);
  }
  return open.length === 0 ? units : undefined;
}

/** The text with some ranges overwritten, and every offset unchanged. */
export function masked(source: string, ranges: readonly Range[]): string {
  let result = "";
  for (const { start, end } of ranges) result += source.slice(result.length, start) + MASK.repeat(end - start);
  return result + source.slice(result.length);
}
