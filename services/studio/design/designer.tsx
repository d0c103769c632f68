import { EditorView } from "@codemirror/view";
import { Columns2, Heading, Image as ImageIcon, type LucideIcon, Minus, MousePointerClick } from "lucide-react";
import { Redo2, Type, Undo2 } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useEffect, useEffectEvent, useRef, useState } from "react";
import type { Image } from "../api/types.js";
import { fileOf, spanOf } from "../editor/marks.js";
import { IconButton } from "../ui/icon-button.js";
import type { Editing } from "../workbench/editing.js";
import { BlockList } from "./block-list.js";
import type { Editor } from "./editor.js";
import { ImagePicker } from "./image-picker.js";
import { type Arrangement, removeBlock, writtenAttribute } from "./source/arrange.js";
import { type Block, flatten, readBlocks } from "./source/blocks.js";
import { addColumns, addContent, imageSource } from "./source/new-blocks.js";
import { applyPatches } from "./source/patch.js";
import type { Design, Selected } from "./use-design.js";
import { useHistory } from "./use-history.js";
import "./design.css";

interface Props {
  editing: Editing;
  design: Design;
  path: string;
  body: Block;
}

function giveFocus(item: Element, focus: Selected["focus"]): void {
  item.scrollIntoView({ block: "nearest" });
  if (!focus) return;
  const text = item.querySelector<HTMLElement>(".cm-editor");
  const view = text && typeof focus === "string" ? EditorView.findFromDOM(text) : null;
  if (view && focus === "all") view.dispatch({ selection: { anchor: 0, head: view.state.doc.length } });
  const control =
    typeof focus === "object" ? item.querySelector<HTMLElement>(`[aria-label="${focus.control}"]:enabled`) : null;
  (view ?? control ?? item.querySelector<HTMLElement>(".block-name"))?.focus();
}

/** An MJML email as a list of blocks. Each edit patches the file where the block is written. */
export function Designer({ editing, design, path, body }: Props): ReactNode {
  const { outline, reveal, change } = editing;
  const { select } = design;
  const source = outline.files[path] ?? "";
  const root = useRef<HTMLDivElement>(null);
  const { record, undo, redo } = useHistory(source, (text) => change({ [path]: text }));
  const [picking, setPicking] = useState<{ replacing?: Block }>();
  const selected = flatten(body).find(({ id }) => id !== "" && id === design.selected?.id);

  useEffect(() => {
    const item = root.current?.querySelector('[data-selected="true"]');
    if (item) giveFocus(item, design.selected?.focus);
  }, [design.selected]);

  const showFinding = useEffectEvent(() => {
    const span = reveal && fileOf(reveal) === path ? spanOf(source, reveal) : undefined;
    const block =
      span && flatten(body).findLast(({ start, end, holds }) => !holds && start <= span.from && span.from < end);
    if (block) select({ id: block.id, focus: "end" });
  });
  useEffect(() => showFinding(), [reveal]);

  function arrange({ patches, at }: Arrangement, focus: Selected["focus"] = "all"): void {
    const edited = applyPatches(source, patches);
    const blocks = readBlocks(edited);
    const placed = blocks && flatten(blocks).findLast(({ start }) => start === at);
    record(edited);
    select(placed && { id: placed.id, focus });
  }

  function remove(block: Block): void {
    record(applyPatches(source, removeBlock(source, block)));
    select(undefined);
    root.current?.focus();
  }

  function closePicker(): void {
    setPicking(undefined);
    design.drop(undefined);
  }

  function pickImage({ id, filename, width }: Image): void {
    closePicker();
    const replacing = picking?.replacing && selected;
    if (replacing) return record(applyPatches(source, [writtenAttribute(replacing, "src", imageSource(id))]));
    const alt = filename.replace(/\.\w+$/, "").replace(/[-_]+/g, " ");
    const added = addContent(source, selected ?? body, { image: id, alt, width });
    if (added) arrange(added);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const isNative = event.target instanceof HTMLInputElement;
    if (isNative || !(event.metaKey || event.ctrlKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    (event.shiftKey ? redo : undo)?.();
  }

  function tool(label: string, Icon: LucideIcon, added: Arrangement | undefined, act = arrange): ReactNode {
    return (
      <button
        type="button"
        aria-label={`Add ${label.toLowerCase()}`}
        disabled={!added}
        onClick={() => added && act(added)}
      >
        <Icon />
        {label}
      </button>
    );
  }

  const anchor = selected ?? body;
  const editor: Editor = {
    source,
    selected,
    select,
    record,
    arrange,
    remove,
    replaceImage: (replacing) => setPicking({ replacing }),
  };
  return (
    <div
      ref={root}
      className="designer"
      role="group"
      aria-label="Design"
      tabIndex={-1}
      onKeyDown={onKeyDown}
      onDragOver={(event) => event.dataTransfer.types.includes("Files") && event.preventDefault()}
      onDrop={(event) => {
        const [file] = event.dataTransfer.files;
        if (!file || event.defaultPrevented) return;
        event.preventDefault();
        design.drop(file);
      }}
    >
      <div className="design-tools">
        <div role="group" aria-label="Add a block">
          {tool("Heading", Heading, addContent(source, anchor, "heading"))}
          {tool("Text", Type, addContent(source, anchor, "text"))}
          {tool("Image", ImageIcon, addContent(source, anchor, "text"), () => setPicking({}))}
          {tool("Button", MousePointerClick, addContent(source, anchor, "button"))}
          {tool("Divider", Minus, addContent(source, anchor, "divider"))}
          {tool("Columns", Columns2, addColumns(source, anchor))}
        </div>
        <IconButton icon={Undo2} label="Undo" disabled={!undo} onClick={undo} />
        <IconButton icon={Redo2} label="Redo" disabled={!redo} onClick={redo} />
      </div>
      {!selected && <p className="muted small">Click a part of the preview, or of this list, to edit it.</p>}
      <BlockList editor={editor} parent={body} />
      {(picking ?? design.dropped) && (
        <ImagePicker dropped={design.dropped} files={outline.files} onPick={pickImage} onClose={closePicker} />
      )}
    </div>
  );
}
