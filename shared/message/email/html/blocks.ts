import type { Range } from "../../syntax/mapped-text.js";
import { REPEATED_SNIPPET } from "../../syntax/marks.js";
import type { Site } from "./sites.js";

type LiquidSite = Extract<Site, { type: "liquid" }>;

interface Block {
  tags: LiquidSite[];
  shapes: boolean;
  /** The blocks between a loop and a `break` or `continue` that leaves it. */
  jumpedOver: Block[];
}

export interface Blocks {
  /** The tags whose outcome changes what MJML or the text part makes of the markup around them. */
  shaping: Set<Site>;
  /** The later branches of blocks whose branches each open the same element, and so cannot all be kept. */
  alternatives: Range[];
}

/**
 * Sorts Liquid's blocks in two. One that holds whole elements, in a place where they do not affect their neighbours,
 * can be compiled once with all its branches. Any other decides the document's shape, and so do the blocks around it.
 */
export function classifyBlocks(sites: readonly Site[]): Blocks {
  const result: Blocks = { shaping: new Set(), alternatives: [] };
  const open: Block[] = [];
  for (const site of sites) {
    const block = open.at(-1);
    if (block && (site.type === "sheet" || (site.type === "value" && site.rule.computed))) block.shapes = true;
    if (site.type !== "liquid" || site.role === "output" || site.role === "statement") continue;

    if (site.role === "open") open.push({ tags: [site], shapes: site.zone.rigid, jumpedOver: [] });
    else if (site.role === "jump") noteJump(open, site);
    else block?.tags.push(site);
    if (site.role !== "close" || !block) continue;

    open.pop();
    settle(block, result);
    const parent = open.at(-1);
    if (parent && block.shapes) parent.shapes = true;
  }
  return result;
}

function noteJump(open: Block[], jump: LiquidSite): void {
  const at = open.findLastIndex(({ tags }) => tags[0]?.name === "for" || tags[0]?.name === REPEATED_SNIPPET.start);
  open[at]?.tags.push(jump);
  open[at]?.jumpedOver.push(...open.slice(at + 1));
}

function settle(block: Block, { shaping, alternatives }: Blocks): void {
  const [first, second, ...rest] = block.tags;
  if (block.tags.some(({ zone }) => zone.key !== first?.zone.key)) block.shapes = true;
  if (second?.role === "branch" && second.zone.key !== first?.zone.key) {
    alternatives.push({ start: second.end, end: rest.at(-1)?.start ?? second.end });
  }
  if (!block.shapes) return;
  for (const { tags } of [block, ...block.jumpedOver]) for (const tag of tags) shaping.add(tag);
}
