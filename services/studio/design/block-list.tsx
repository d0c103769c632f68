import { ArrowDown, ArrowUp, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "../ui/badge.js";
import { IconButton } from "../ui/icon-button.js";
import { BlockSettings } from "./block-settings.js";
import { describeBlock } from "./describe-block.js";
import type { Editor } from "./editor.js";
import { isRemovable, moveBlock, slotBeside } from "./source/arrange.js";
import { attributeOf, type Block } from "./source/blocks.js";
import { NO_LINK } from "./source/links.js";

const MOVES = [
  { step: -1, label: "Move up", icon: ArrowUp },
  { step: 1, label: "Move down", icon: ArrowDown },
] as const;

/** A row's only column, and a condition's only branch, need no line of their own while they hold something. */
function shownIn({ children }: Block): Block[] {
  const [only, second] = children;
  const isPlain = only?.kind === "branch" || only?.name === "mj-column";
  return only && !second && isPlain && only.children.length > 0 ? only.children : children;
}

export function BlockList({ editor, parent }: { editor: Editor; parent: Block }): ReactNode {
  const blocks = parent.kind === "body" ? parent.children : shownIn(parent);
  if (blocks.length === 0) return null;
  return (
    <ul className="block-list">
      {blocks.map((block) => (
        <li key={block.id} className="block">
          <BlockItem editor={editor} block={block} />
          <BlockList editor={editor} parent={block} />
        </li>
      ))}
    </ul>
  );
}

function BlockItem({ editor, block }: { editor: Editor; block: Block }): ReactNode {
  const { icon: Icon, label, summary } = describeBlock(editor.source, block);
  const isSelected = block === editor.selected;
  return (
    <div className="block-item" data-selected={isSelected} data-holds={block.holds}>
      <div className="row">
        <button
          type="button"
          className="block-name row grow"
          aria-expanded={isSelected}
          onClick={() => editor.select(isSelected ? undefined : { id: block.id })}
        >
          <Icon />
          <strong>{label}</strong>{" "}
          {block.kind === "element" ? (
            <span className="muted truncate">{summary}</span>
          ) : (
            <code className="muted truncate">{summary}</code>
          )}
          {attributeOf(block, "href")?.value === NO_LINK && <Badge tone="bad">No link yet</Badge>}
        </button>
        {isSelected && block.kind === "element" && <BlockActions editor={editor} block={block} />}
      </div>
      {isSelected && <BlockSettings editor={editor} block={block} />}
    </div>
  );
}

function BlockActions({ editor, block }: { editor: Editor; block: Block }): ReactNode {
  return (
    <div className="block-actions">
      {MOVES.map(({ step, label, icon }) => {
        const slot = slotBeside(block, step);
        const move = (): void => slot && editor.arrange(moveBlock(editor.source, block, slot), { control: label });
        return <IconButton key={label} icon={icon} label={label} disabled={!slot} onClick={move} />;
      })}
      <IconButton icon={Trash2} label="Remove" disabled={!isRemovable(block)} onClick={() => editor.remove(block)} />
    </div>
  );
}
