import { type Block, flatten } from "./blocks.js";
import { applyPatches, insertion } from "./patch.js";

/** The text of a comment that opens or closes a block in the preview. */
export const MARKER = /^(\/?)block ([\d.]+)$/;

const SILENT = new Set(["assign", "capture", "layout", "liquid", "block"]);

/** The source for the preview alone. Comments change nothing that shows, and tell which block a click is in. */
export function withMarkers(source: string, body: Block): string {
  const marked = flatten(body).filter(
    ({ kind, name, level }) => (kind === "element" || kind === "liquid") && level !== "column" && !SILENT.has(name),
  );
  const comment = (text: string): string => `<mj-raw><!--${text}--></mj-raw>`;
  return applyPatches(source, [
    ...marked.map(({ id, end }) => insertion(end, comment(`/block ${id}`))),
    ...marked.map(({ id, start }) => insertion(start, comment(`block ${id}`))),
  ]);
}
