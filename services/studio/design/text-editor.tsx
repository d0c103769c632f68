import { EditorView } from "@codemirror/view";
import { Bold, Italic, Link, Unlink, UserRound } from "lucide-react";
import { type ReactNode, useEffectEvent, useLayoutEffect, useRef, useState } from "react";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { IconButton } from "../ui/icon-button.js";
import { TextField } from "../ui/text-field.js";
import { FieldPicker } from "./field-picker.js";
import { richText, richTextSetup, showing, toggleFormat } from "./rich-text-view.js";
import { wholeLink } from "./source/links.js";
import type { Range } from "./source/patch.js";
import { hasFormat, patched, readText, replaceWithMarkup, type Selection } from "./source/rich-text.js";

interface Props {
  label: string;
  source: string;
  range: Range;
  /** A button's words are a link already. */
  takesLinks: boolean;
  onChange: (source: string) => void;
}

export function TextEditor({ label, source, range: { start, end }, takesLinks, onChange }: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const [selection, setSelection] = useState<Selection>({ from: 0, to: 0 });
  const [dialog, setDialog] = useState<"field" | "link">();
  const [url, setUrl] = useState("");
  const text = readText(source, { start, end });
  const latest = useEffectEvent(() => ({ text, onChange }));

  useLayoutEffect(() => {
    const first = latest().text;
    const view = new EditorView({
      parent: host.current ?? undefined,
      doc: first.shown,
      selection: { anchor: first.shown.length },
      extensions: [
        richTextSetup(label, first),
        EditorView.updateListener.of(({ state, startState, selectionSet }) => {
          if (selectionSet) setSelection(state.selection.main);
          const edited = state.field(richText).source;
          if (edited !== startState.field(richText).source && edited !== latest().text.source)
            latest().onChange(edited);
        }),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, [label]);

  useLayoutEffect(() => {
    const view = editor.current;
    if (view && view.state.field(richText).source !== source)
      view.dispatch(showing(view.state, readText(source, { start, end })));
  }, [source, start, end]);

  function act(action: (view: EditorView) => void): void {
    setDialog(undefined);
    if (editor.current) action(editor.current);
    // A dialog gives the focus back to its button as it closes.
    setTimeout(() => editor.current?.focus());
  }

  function insert(view: EditorView, output: string): void {
    view.dispatch(showing(view.state, patched(text, replaceWithMarkup(text, view.state.selection.main, output))));
  }

  const disabled = selection.from === selection.to;
  const isLink = hasFormat(text, selection, "link");
  return (
    <div className="text-editor">
      <div ref={host} />
      <div className="row">
        {(["bold", "italic"] as const).map((format) => (
          <IconButton
            key={format}
            icon={format === "bold" ? Bold : Italic}
            label={format === "bold" ? "Bold" : "Italic"}
            aria-pressed={hasFormat(text, selection, format)}
            disabled={disabled}
            onClick={() => act((view) => toggleFormat(view, format))}
          />
        ))}
        {takesLinks && (
          <IconButton
            icon={isLink ? Unlink : Link}
            label={isLink ? "Remove link" : "Add link"}
            disabled={disabled}
            onClick={() => (isLink ? act((view) => toggleFormat(view, "link")) : setDialog("link"))}
          />
        )}
        <span className="grow" />
        <Button variant="quiet" icon={UserRound} onClick={() => setDialog("field")}>
          Insert field
        </Button>
      </div>
      {dialog === "field" && (
        <FieldPicker onPick={(output) => act((view) => insert(view, output))} onClose={() => setDialog(undefined)} />
      )}
      {dialog === "link" && (
        <FormDialog
          title="Add a link"
          submitLabel="Add link"
          onSubmit={() => act((view) => toggleFormat(view, "link", wholeLink(url)))}
          onClose={() => setDialog(undefined)}
        >
          <TextField
            label="Address"
            placeholder="example.com/sale"
            required
            pattern=".*\S.*"
            value={url}
            onChange={setUrl}
          />
        </FormDialog>
      )}
    </div>
  );
}
