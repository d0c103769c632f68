import { attributeOf, type Block, flatten, type Level } from "./blocks.js";
import { MASK } from "./liquid.js";
import { writeAttribute } from "./markup.js";
import { deletion, insertion, type Patch } from "./patch.js";

// Adds, moves, removes and styles blocks.

export interface Arrangement {
  patches: Patch[];
  /** Where the block starts once the patches are applied. */
  at: number;
}

/** A place for a block: in a parent, after one of its children or else first. */
export interface Slot {
  parent: Block;
  after?: Block;
}

/** What comes after these may rest on them, so nothing is moved past one. */
const DECLARATIONS = new Set(["assign", "capture", "layout", "liquid"]);
const INDENT = "  ";

function newlineOf(source: string): string {
  return source.includes("\r\n") ? "\r\n" : "\n";
}

function indentAt(source: string, at: number): string {
  return /^[ \t]*/.exec(source.slice(source.lastIndexOf("\n", at - 1) + 1, at))?.[0] ?? "";
}

/** Puts markup on a line of its own. `reindent` shifts its later lines too. */
function place(source: string, { parent, after }: Slot, markup: string, reindent: boolean): Arrangement {
  const neighbour = after ?? parent.children[0];
  const outer = parent.kind === "body" && parent.start === 0 ? "" : indentAt(source, parent.start) + INDENT;
  const line = newlineOf(source) + (neighbour ? indentAt(source, neighbour.start) : outer);
  const text = reindent ? markup.replaceAll("\n", line) : markup;
  if (neighbour && !after) return { patches: [insertion(neighbour.start, text + line)], at: neighbour.start };
  const at = after?.end ?? parent.inner?.start ?? parent.start;
  return { patches: [insertion(at, line + text)], at: at + line.length };
}

export function addBlock(source: string, slot: Slot, markup: string): Arrangement {
  return place(source, slot, markup, true);
}

/** The nearest place for a new block: at the end of the selected one, or after it or whatever holds it. */
export function slotFor(selected: Block, level: Level): Slot | undefined {
  if (selected.holds === level) return { parent: selected, after: selected.children.at(-1) };
  for (let after = selected; after.parent; after = after.parent) {
    if (after.parent.holds === level) return { parent: after.parent, after };
  }
  return undefined;
}

/** A block that holds locked Liquid is removed only in the code. */
export function isRemovable(block: Block): boolean {
  return flatten(block).every(({ kind }) => kind === "element");
}

/** Takes the block's line with it, if it begins one. */
export function removeBlock(source: string, { start, end }: Block): Patch[] {
  const line = source.lastIndexOf("\n", start - 1);
  if (line < 0 || source.slice(line, start).trim() !== "") return [deletion({ start, end })];
  return [deletion({ start: source[line - 1] === "\r" ? line - 1 : line, end })];
}

function scopeOf(block: Block): Block {
  return block.kind === "element" && block.parent ? scopeOf(block.parent) : block;
}

/** One step earlier or later. From the end of a column, content goes on to the next, but never into or out of Liquid. */
export function slotBeside(block: Block, step: -1 | 1): Slot | undefined {
  const { parent } = block;
  if (block.kind !== "element" || !parent?.holds) return undefined;
  const index = parent.children.indexOf(block);
  const passed = parent.children[index + step];
  if (passed) {
    if (DECLARATIONS.has(passed.name)) return undefined;
    return { parent, after: step > 0 ? passed : parent.children[index - 2] };
  }
  if (block.level !== "content") return undefined;
  const scope = scopeOf(parent);
  const columns = flatten(scope).filter((other) => other.holds === "content" && scopeOf(other) === scope);
  const next = columns[columns.indexOf(parent) + step];
  return next && { parent: next, after: step > 0 ? undefined : next.children.at(-1) };
}

export function moveBlock(source: string, block: Block, slot: Slot): Arrangement {
  const removal = removeBlock(source, block);
  const { patches, at } = place(source, slot, source.slice(block.start, block.end), false);
  const removed = removal.reduce((length, { start, end }) => length + end - start, 0);
  return { patches: [...removal, ...patches], at: at > block.start ? at - removed : at };
}

/** Liquid in the attribute locks it. Liquid among the attributes may set any of them, so it locks them all. */
export function isSettable(block: Block, name: string): boolean {
  return !attributeOf(block, name)?.hasLiquid && !block.attributes.some((other) => other.name.includes(MASK));
}

/** An empty value removes the attribute. */
export function setAttribute(block: Block, name: string, value: string): Patch[] {
  if (!isSettable(block, name)) return [];
  return [writtenAttribute(block, name, value === "" ? "" : writeAttribute(name, value))];
}

/** Puts an attribute, written out with the space before it, in the place of the one of that name. */
export function writtenAttribute(block: Block, name: string, text: string): Patch {
  const old = attributeOf(block, name);
  if (old) return { start: old.start, end: old.end, text };
  return insertion(block.attributes.at(-1)?.end ?? block.start + `<${block.name}`.length, text);
}
