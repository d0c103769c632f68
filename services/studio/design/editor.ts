import type { Arrangement } from "./source/arrange.js";
import type { Block } from "./source/blocks.js";
import type { Selected } from "./use-design.js";
import type { History } from "./use-history.js";

/** What every part of the visual editor needs. */
export interface Editor extends Pick<History, "record"> {
  source: string;
  selected: Block | undefined;
  select: (selected: Selected | undefined) => void;
  /** Makes the change, and selects the block that it placed. */
  arrange: (arrangement: Arrangement, focus?: Selected["focus"]) => void;
  remove: (block: Block) => void;
  replaceImage: (block: Block) => void;
}
