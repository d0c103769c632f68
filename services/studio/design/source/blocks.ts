import { type LiquidSpan, liquidSpans, type LiquidUnit, MASK, masked, unitsIn } from "./liquid.js";
import { type Attribute, attributesIn, TAG } from "./markup.js";
import type { Range } from "./patch.js";

/** Where a block can go: rows hold columns, and columns hold content. */
export type Level = "row" | "column" | "content";

export interface Block extends Range {
  /** Its place in the tree, such as "0.1.2". */
  id: string;
  /**
   * An `element` is MJML. `liquid` is locked, though the blocks in each `branch` of a condition or loop are not.
   * The `body` is the root.
   */
  kind: "body" | "element" | "liquid" | "branch";
  /** An element's or a Liquid tag's name. */
  name: string;
  /** Its opening tag, in MJML or Liquid. */
  head: Range;
  /** What lies between its tags. Absent if it closes itself. */
  inner?: Range;
  attributes: Attribute[];
  level: Level;
  /** What may be added to it. */
  holds?: Level;
  children: Block[];
  parent?: Block;
}

const HOLDS: Record<string, Level> = {
  "mj-wrapper": "row",
  "mj-section": "column",
  "mj-group": "column",
  "mj-column": "content",
  "mj-hero": "content",
};
/** The Liquid blocks that print what they hold. */
const PRINTING = new Set(["if", "unless", "case", "for", "block"]);
const COMMENTS = new Set(["comment", "#"]);
const MAX_DEPTH = 20;

interface Text {
  source: string;
  spans: LiquidSpan[];
  /** The source with its Liquid masked, and spaces for its HTML comments. */
  mask: string;
}

/** The blocks of an MJML file, or of a part that a layout wraps. Nothing, if its tags do not pair up. */
export function readBlocks(source: string): Block | undefined {
  const spans = withRawWrappers(source, liquidSpans(source));
  const mask = maskOf(source, spans);
  const text = { source, spans, mask };
  const bodyAt = mask.search(/<mj-body[\s>]/);
  const inner = bodyAt < 0 ? { start: 0, end: source.length } : elementAt(text, bodyAt, source.length)?.inner;
  if (!inner) return undefined;

  const first = /<(mj-(?!raw|include)[\w-]+)/.exec(mask.slice(inner.start, inner.end))?.[1] ?? "mj-section";
  const level = levelOf(first);
  const children = childrenIn(text, inner, level, 0);
  if (!children) return undefined;
  // An email that fills its layout's blocks has no place for anything outside them.
  const holds = children.some(({ name }) => name === "block") ? undefined : level;
  const body: Block = { ...blockAt(inner, "body", "", level), inner, holds, children };
  number(body);
  return body;
}

/** A block and all below it, in the order of the file. */
export function flatten(block: Block): Block[] {
  return [block, ...block.children.flatMap(flatten)];
}

export function attributeOf({ attributes }: Block, name: string): Attribute | undefined {
  return attributes.find((attribute) => attribute.name === name);
}

function maskOf(source: string, spans: readonly LiquidSpan[]): string {
  return masked(source, spans).replace(/<!--[^]*?(?:-->|$)/g, (comment) => " ".repeat(comment.length));
}

/** Other tools need Liquid's tags in `mj-raw`. One that holds a single tag counts as a part of it. */
function withRawWrappers(source: string, spans: readonly LiquidSpan[]): LiquidSpan[] {
  const widened = spans.map((span) => ({ ...span }));
  const wrapper = new RegExp(`<mj-raw\\s*>[\\s${MASK}]*</mj-raw\\s*>`, "g");
  for (const { 0: whole, index } of maskOf(source, spans).matchAll(wrapper)) {
    const range = { start: index, end: index + whole.length };
    const inside = widened.filter(({ start, end }) => start >= range.start && end <= range.end);
    const [tag, another] = inside;
    if (tag?.name && !another) Object.assign(tag, range);
  }
  return widened;
}

function levelOf(name: string): Level {
  if (name === "mj-column" || name === "mj-group") return "column";
  return name in HOLDS ? "row" : "content";
}

function number(block: Block): void {
  block.children.forEach((child, index) => {
    Object.assign(child, { parent: block, id: block.id ? `${block.id}.${index}` : String(index) });
    number(child);
  });
}

function blockAt({ start, end }: Range, kind: Block["kind"], name: string, level: Level): Block {
  return { id: "", kind, name, start, end, head: { start, end }, attributes: [], level, children: [] };
}

function childrenIn(text: Text, range: Range, level: Level, depth: number): Block[] | undefined {
  const units = unitsIn(text.spans, range);
  if (!units || depth > MAX_DEPTH) return undefined;
  const children: Block[] = [];
  for (let at = range.start; at < range.end; at++) {
    if (text.mask[at] !== "<" && text.mask[at] !== MASK) continue;
    const unit = units.find(({ start }) => start === at);
    const child = unit ? liquidBlock(text, unit, level, depth) : elementBlock(text, at, range.end, level, depth);
    if (!child) return undefined;
    if (!COMMENTS.has(child.name)) children.push(child);
    at = child.end - 1;
  }
  return children;
}

function liquidBlock(text: Text, unit: LiquidUnit, level: Level, depth: number): Block | undefined {
  const block = { ...blockAt(unit, "liquid", unit.name, level), head: unit.tags[0] ?? unit };
  if (!PRINTING.has(unit.name)) return block;
  for (const [index, head] of unit.tags.entries()) {
    const next = unit.tags[index + 1];
    if (!next || head.name === "case") continue;
    const inner = { start: head.end, end: next.start };
    const children = childrenIn(text, inner, level, depth + 1);
    if (!children) return undefined;
    block.children.push({ ...blockAt(inner, "branch", head.name, level), head, inner, holds: level, children });
  }
  return block;
}

function elementBlock(text: Text, at: number, limit: number, level: Level, depth: number): Block | undefined {
  const element = elementAt(text, at, limit);
  if (!element || !unitsIn(text.spans, element)) return undefined;
  const { name, head, inner } = element;
  const locked = blockAt(element, "liquid", name, level);
  if (inner && !unitsIn(text.spans, inner)) return locked;

  const attributes = attributesIn(text.source, text.mask, { start: head.start, end: head.end - 1 });
  const block: Block = { ...locked, kind: "element", head, inner, attributes };
  const holds = HOLDS[name];
  if (!holds || !inner) return block;
  const children = childrenIn(text, inner, holds, depth + 1);
  return children ? { ...block, holds, children } : locked;
}

function elementAt(
  { mask }: Text,
  start: number,
  limit: number,
): (Range & Pick<Block, "name" | "head" | "inner">) | undefined {
  const tag = new RegExp(TAG, "y");
  tag.lastIndex = start;
  const [, slash, name, attributes] = tag.exec(mask) ?? [];
  if (!name || slash || tag.lastIndex > limit) return undefined;
  const head = { start, end: tag.lastIndex };
  if (attributes?.endsWith("/")) return { ...head, name, head };

  // No MJML element holds another of its own kind.
  const next = new RegExp(`</${name}\\s*>|<${name}[\\s>]`, "g");
  next.lastIndex = head.end;
  const closing = next.exec(mask);
  if (!closing?.[0].startsWith("</") || next.lastIndex > limit) return undefined;
  return { start, end: next.lastIndex, name, head, inner: { start: head.end, end: closing.index } };
}
