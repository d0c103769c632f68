import { AuthorFault, MappedText, type Range } from "./mapped-text.js";
import { isBalanced, type LiquidToken } from "./tokens.js";

// MJML is compiled before Liquid runs, so its `layout` and `block` tags are read here and written out in advance.

const BLOCK = /^\{%-?\s*block\b\s*["']?([\w-]*)["']?\s*(?:-%\}\s*|%\})([^]*?)(?:\s*\{%-|\{%)\s*endblock\b[^{}]*\}$/d;
const LAYOUT = /^\{%-?\s*layout\s+(?:["']([^"'{]+)["']|none|nil|null)([^]*?)-?%\}$/d;
const ARGUMENT = /\s*,?\s*([\w-]+)\s*:\s*("[^"]*"|'[^']*'|[^\s,]+)\s*/dgy;

export interface Block {
  /** Empty for the block that prints the email's content. */
  name: string;
  body: MappedText;
}

/** A document that goes inside a layout, taken apart. */
export interface Child {
  /** Liquid that only computes. It runs before the layout, which may read what it assigns. */
  prelude: MappedText;
  blocks: Block[];
  content: MappedText;
}

function fault(source: MappedText, at: Range, message: string, hint: string): AuthorFault {
  return new AuthorFault(source, at, { code: "invalid_mjml", message, hint });
}

export function blockAt(source: MappedText, { name, start, end }: LiquidToken): Block | undefined {
  const match = name === "block" ? BLOCK.exec(source.text.slice(start, end)) : null;
  const [from = 0, to = 0] = match?.indices?.[2] ?? [];
  return match ? { name: match[1] ?? "", body: source.slice(start + from, start + to) } : undefined;
}

/** The layout that a tag names, if any, and its arguments as assignments. */
export function layoutAt(source: MappedText, tag: Range): { name?: string; assignments: MappedText } {
  const match = LAYOUT.exec(source.text.slice(tag.start, tag.end));
  if (!match || match[2]?.replace(ARGUMENT, "").trim()) {
    const hint = 'Write {% layout "name" %} or {% layout "name", title: "Hello" %}.';
    throw fault(source, tag, "An MJML layout is compiled with the email, so its name must be in quotes", hint);
  }
  const base = tag.start + (match.indices?.[2]?.[0] ?? 0);
  const assignments = new MappedText();
  for (const argument of (match[2] ?? "").matchAll(ARGUMENT)) {
    const [from = 0, to = 0] = argument.indices?.[2] ?? [];
    assignments.append(`{% assign ${argument[1]} = `, source.originOf(tag.start));
    assignments.copy(source, base + from, base + to).append(" %}");
  }
  return { name: match[1], assignments };
}

export function splitChild(source: MappedText, tokens: readonly LiquidToken[]): Child {
  const child: Child = { prelude: new MappedText(), blocks: [], content: new MappedText() };
  const kept: LiquidToken[] = [];
  let [done, previous, isPrelude] = [0, 0, true];
  for (const token of tokens) {
    const block = blockAt(source, token);
    const isTaken = token.name === "layout" || Boolean(block?.name);
    const computes =
      token.role === "statement" ? /^(assign|capture|comment|liquid|#)$/.test(token.name) : token.role !== "output";
    isPrelude &&= (isTaken || computes) && source.text.slice(previous, token.start).trim() === "";
    previous = token.end;

    if (isTaken && !isBalanced(kept)) {
      const message = `In MJML, a ${token.name} cannot be inside an if or a loop`;
      throw fault(source, token, message, "Put the if or the loop inside a block.");
    }
    if (block?.name) child.blocks.push(block);
    if (!isTaken) kept.push(token);
    if (isTaken) child.content.copy(source, done, token.start);
    else if (isPrelude && isBalanced(kept)) child.prelude.copy(source, done, token.end);
    else continue;
    done = token.end;
  }
  child.content.copy(source, done);
  return child;
}
