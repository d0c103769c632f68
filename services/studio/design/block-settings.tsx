import { Image, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../ui/button.js";
import { hasWords } from "./describe-block.js";
import type { Editor } from "./editor.js";
import { PublicUrlNotice } from "./image-picker.js";
import { Setting, type SettingSpec } from "./setting.js";
import { isSettable, setAttribute } from "./source/arrange.js";
import type { Block } from "./source/blocks.js";
import { addColumn, storedImageOf } from "./source/new-blocks.js";
import { applyPatches } from "./source/patch.js";
import { TextEditor } from "./text-editor.js";

const LINK: SettingSpec = { attribute: "href", label: "Link", type: "link" };
const ALIGNMENT: SettingSpec = { attribute: "align", label: "Alignment", type: "alignment" };
const COLOUR: SettingSpec = { attribute: "color", label: "Text colour", type: "colour" };
const BACKGROUND: SettingSpec = { attribute: "background-color", label: "Background", type: "colour" };

const SETTINGS: Record<string, SettingSpec[]> = {
  "mj-text": [ALIGNMENT, { attribute: "font-size", label: "Size", type: "pixels" }, COLOUR],
  "mj-button": [LINK, ALIGNMENT, BACKGROUND, COLOUR],
  "mj-image": [
    { attribute: "alt", label: "Description", type: "words" },
    LINK,
    ALIGNMENT,
    { attribute: "width", label: "Width", type: "pixels" },
  ],
  "mj-divider": [{ attribute: "border-color", label: "Colour", type: "colour" }],
  "mj-spacer": [{ attribute: "height", label: "Height", type: "pixels" }],
  "mj-section": [BACKGROUND],
  "mj-column": [BACKGROUND],
  "mj-wrapper": [BACKGROUND],
  "mj-hero": [BACKGROUND],
};
const EXCERPT_LENGTH = 600;

export function BlockSettings({ editor, block }: { editor: Editor; block: Block }): ReactNode {
  const { source } = editor;
  const { id, kind, name, inner } = block;
  const settings = kind === "element" ? SETTINGS[name] : undefined;

  if (!settings) {
    const written = source.slice(block.start, block.end);
    return (
      <div className="block-settings">
        {block.children.length === 0 && (
          <pre>{written.length > EXCERPT_LENGTH ? `${written.slice(0, EXCERPT_LENGTH)}…` : written}</pre>
        )}
        <p className="muted small">
          This stays as it was written. Change it under <strong>Code</strong>.
          {block.children.length > 0 && " You can edit the blocks inside it here."}
        </p>
      </div>
    );
  }

  const image = storedImageOf(block);
  const wider = addColumn(source, block);
  return (
    <div className="block-settings">
      {hasWords(block) && inner && (
        <TextEditor
          label={name === "mj-button" ? "Label" : "Text"}
          source={source}
          range={inner}
          takesLinks={name === "mj-text"}
          onChange={(edited) => editor.record(edited, id)}
        />
      )}
      {name === "mj-image" && (image || isSettable(block, "src")) && (
        <div className="row">
          {image && <img className="block-image" src={`/images/${image}`} alt="" />}
          <Button icon={Image} onClick={() => editor.replaceImage(block)}>
            Replace image
          </Button>
        </div>
      )}
      <div className="setting-list">
        {settings.map((spec) => (
          <Setting
            key={spec.attribute}
            block={block}
            spec={spec}
            onChange={(value) =>
              editor.record(applyPatches(source, setAttribute(block, spec.attribute, value)), `${id} ${spec.attribute}`)
            }
          />
        ))}
        {wider && (
          <Button icon={Plus} onClick={() => editor.arrange(wider)}>
            Add a column
          </Button>
        )}
      </div>
      {image && <PublicUrlNotice />}
    </div>
  );
}
