import { FilePlus } from "lucide-react";
import type { ReactNode } from "react";
import { EmailDesign } from "../design/email-design.js";
import { starterEmail } from "../templates/starter.js";
import { Button } from "../ui/button.js";
import { EmptyState } from "../ui/empty-state.js";
import { Segmented } from "../ui/segmented.js";
import type { Editing } from "./editing.js";
import { FileEditor } from "./file-editor.js";
import { findEmailBody, type Place } from "./outline.js";
import { kindOf } from "./structure.js";

const PARTS = [
  { value: "design", label: "Design" },
  { value: "html", label: "Code" },
  { value: "text", label: "Text part" },
];

interface Props {
  editing: Editing;
  place: Place;
  onMove: (to: Partial<Place>) => void;
}

export function EmailBodyEditor({ editing, place: { locale, textPart }, onMove }: Props): ReactNode {
  const { outline, design, change } = editing;
  const path = findEmailBody(outline, locale, textPart);
  const original = findEmailBody(outline, "", textPart);
  const body = findEmailBody(outline, locale, false) ?? findEmailBody(outline, "", false);
  const hasDesign = design !== undefined && !body?.endsWith(".html");
  const part = textPart ? "text" : hasDesign && !design.asCode ? "design" : "html";

  function show(wanted: string): void {
    if (hasDesign && wanted !== "text") design.setAsCode(wanted === "html");
    onMove({ textPart: wanted === "text" });
  }

  function create(): void {
    const extension = original?.split(".").at(-1) ?? (textPart ? "txt" : "mjml");
    const blank = textPart ? "" : starterEmail(kindOf(outline));
    const created = `${outline.name}/${["email", locale, extension].filter(Boolean).join(".")}`;
    change({ [created]: original ? outline.files[original] : blank });
  }

  return (
    <>
      <div className="file-bar">
        <Segmented label="Part" choices={hasDesign ? PARTS : PARTS.slice(1)} value={part} onChange={show} />
        {part !== "design" && <code className="muted truncate">{path}</code>}
      </div>
      {path && design && part === "design" ? (
        <EmailDesign editing={editing} design={design} path={path} />
      ) : path ? (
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
