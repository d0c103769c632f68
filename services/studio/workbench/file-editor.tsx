import type { ReactNode } from "react";
import { CodeEditor } from "../editor/code-editor.js";
import { languageOf } from "../editor/languages.js";
import { marksIn } from "../editor/marks.js";
import type { Editing } from "./editing.js";

export function FileEditor({ editing, path }: { editing: Editing; path: string }): ReactNode {
  const { outline, findings, reveal, vocabulary, change } = editing;
  const text = outline.files[path] ?? "";
  return (
    <CodeEditor
      label={path}
      language={languageOf(path)}
      shape="file"
      value={text}
      marks={findings && marksIn(path, text, findings)}
      reveal={reveal}
      vocabulary={vocabulary}
      onChange={(typed) => change({ [path]: typed })}
    />
  );
}
