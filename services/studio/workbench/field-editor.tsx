import type { ReactNode } from "react";
import { InsertField } from "../design/insert-field.js";
import { CodeEditor } from "../editor/code-editor.js";
import { marksIn } from "../editor/marks.js";
import { manifestPath } from "../templates/files.js";
import type { Editing } from "./editing.js";
import type { Field } from "./fields.js";
import { removeValue, setValue, spanInValue } from "./manifest.js";

/** One value of template.yaml, edited as Liquid with no YAML around it. */
export function FieldEditor({ editing, field }: { editing: Editing; field: Field }): ReactNode {
  const { outline, findings, reveal, vocabulary, change } = editing;
  const { source } = outline;
  const { label, path, node } = field;
  const file = manifestPath(outline.name);

  const marks =
    findings &&
    marksIn(file, source, findings).flatMap((mark) => {
      const span = node && spanInValue(source, node, mark);
      return span ? [{ ...mark, ...span }] : [];
    });

  const editor = (
    <CodeEditor
      label={label}
      language="text"
      shape={field.multiline ? "lines" : "line"}
      value={String(node?.value ?? "")}
      placeholder={field.inherited}
      marks={marks}
      reveal={reveal}
      vocabulary={vocabulary}
      onChange={(text) =>
        change({ [file]: text === "" && field.removable ? removeValue(source, path) : setValue(source, path, text) })
      }
    />
  );

  return (
    <div className="field-row">
      <span className="muted">{label}</span>
      {field.prose ? <InsertField label={label}>{editor}</InsertField> : editor}
    </div>
  );
}
