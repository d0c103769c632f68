import { EditorView } from "@codemirror/view";
import { UserRound } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { IconButton } from "../ui/icon-button.js";
import { FieldPicker } from "./field-picker.js";

/** Puts the field picker beside a code editor. The field goes in at its cursor, or at the end if it has had none. */
export function InsertField({ label, children }: { label: string; children: ReactNode }): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const [picking, setPicking] = useState(false);

  function insert(output: string): void {
    setPicking(false);
    const view = box.current && EditorView.findFromDOM(box.current);
    if (!view) return;
    if (!box.current?.hasAttribute("data-visited")) view.dispatch({ selection: { anchor: view.state.doc.length } });
    view.dispatch(view.state.replaceSelection(output));
    // A dialog gives the focus back to its button as it closes.
    setTimeout(() => view.focus());
  }

  return (
    <div className="row">
      <div
        ref={box}
        className="grow"
        onFocus={({ currentTarget }) => currentTarget.toggleAttribute("data-visited", true)}
      >
        {children}
      </div>
      <IconButton icon={UserRound} label={`Insert a field in ${label}`} onClick={() => setPicking(true)} />
      {picking && <FieldPicker onPick={insert} onClose={() => setPicking(false)} />}
    </div>
  );
}
