import { FilePlus } from "lucide-react";
import type { ReactNode } from "react";
import { starterEmail } from "../templates/starter.js";
import { Button } from "../ui/button.js";
import { EmptyState } from "../ui/empty-state.js";
import { Segmented } from "../ui/segmented.js";
import type { Editing } from "./editing.js";
import { FileEditor } from "./file-editor.js";
import { findEmailBody, type Place } from "./outline.js";
import { kindOf } from "./structure.js";

const PARTS = [
  { value: "html", label: "Body" },
  { value: "text", label: "Text part" },
];

interface Props {
  editing: Editing;
  place: Place;
  onMove: (to: Partial<Place>) => void;
}

export function EmailBodyEditor({ editing, place: { locale, textPart }, onMove }: Props): ReactNode {
  const { outline, change } = editing;
  const path = findEmailBody(outline, locale, textPart);
  const original = findEmailBody(outline, "", textPart);

  function create(): void {
    const extension = original?.split(".").at(-1) ?? (textPart ? "txt" : "mjml");
    const blank = textPart ? "" : starterEmail(kindOf(outline));
    const created = `${outline.name}/${["email", locale, extension].filter(Boolean).join(".")}`;
    change({ [created]: original ? outline.files[original] : blank });
  }

  return (
    <>
      <div className="file-bar">
        <Segmented
          label="Part"
          choices={PARTS}
          value={textPart ? "text" : "html"}
          onChange={(part) => onMove({ textPart: part === "text" })}
        />
        <code className="muted truncate">{path}</code>
      </div>
      {path ? (
        <FileEditor editing={editing} path={path} />
      ) : (
        <EmptyState
          icon={FilePlus}
          title={textPart ? "No text part of its own" : "No body of its own"}
          action={<Button onClick={create}>{original ? "Translate a copy" : "Write one"}</Button>}
        >
          {textPart && "The text part is made from the body."}
          {!textPart && (original ? "People get the body of the closest language." : "People get the text part alone.")}
        </EmptyState>
      )}
    </>
  );
}
