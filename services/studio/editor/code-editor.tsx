import { setDiagnostics } from "@codemirror/lint";
import { Annotation } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { type ReactNode, useEffect, useEffectEvent, useLayoutEffect, useRef } from "react";
import type { Vocabulary } from "./completion.js";
import type { Language } from "./languages.js";
import type { Finding, Mark } from "./marks.js";
import { editorSetup, type Shape } from "./setup.js";

interface Props {
  /** Names the editor. A new label starts a new one, with its own undo history. */
  label: string;
  language: Language;
  shape: Shape;
  value: string;
  placeholder?: string;
  /** What to underline. While it is absent, the underlines there move along with the text. */
  marks?: readonly Mark[];
  /** The finding to scroll to, if it is among the marks. */
  reveal?: Finding;
  vocabulary?: Vocabulary;
  onChange: (value: string) => void;
}

const fromProps = Annotation.define<true>();

/** Replaces only what differs, so that the cursor and the scroll position stay. */
function showText(view: EditorView, text: string): void {
  const shown = view.state.doc.toString();
  if (shown === text) return;
  const shorter = Math.min(shown.length, text.length);
  let head = 0;
  while (head < shorter && shown[head] === text[head]) head++;
  let tail = 0;
  while (tail < shorter - head && shown.at(-1 - tail) === text.at(-1 - tail)) tail++;
  const changes = { from: head, to: shown.length - tail, insert: text.slice(head, text.length - tail) };
  view.dispatch({ changes, annotations: fromProps.of(true) });
}

export function CodeEditor(props: Props): ReactNode {
  const { label, language, shape, value, placeholder = "", marks, reveal } = props;
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const latest = useEffectEvent(() => props);

  useLayoutEffect(() => {
    const view = new EditorView({
      parent: host.current ?? undefined,
      doc: latest().value,
      extensions: [
        editorSetup({ label, language, shape, hint: placeholder, vocabulary: () => latest().vocabulary }),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          const typed = docChanged && !transactions.some((transaction) => transaction.annotation(fromProps));
          if (typed) latest().onChange(state.doc.toString());
        }),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, [label, language, shape, placeholder]);

  useLayoutEffect(() => {
    if (editor.current) showText(editor.current, value);
  }, [value]);

  const diagnostics = marks?.map(({ from, to, finding: { severity, message, hint } }) => ({
    from,
    to,
    severity,
    message: hint ? `${message}\n${hint}` : message,
  }));
  // Setting diagnostics closes their tooltip, so it is done only when they differ.
  const signature = JSON.stringify(diagnostics);
  const underline = useEffectEvent(() => {
    if (editor.current && diagnostics) editor.current.dispatch(setDiagnostics(editor.current.state, diagnostics));
  });
  useEffect(() => underline(), [signature, label]);

  useEffect(() => {
    const mark = latest().marks?.find(
      ({ finding }) => finding.line === reveal?.line && finding.column === reveal?.column,
    );
    if (!mark || mark.finding.file !== reveal?.file) return;
    const effects = EditorView.scrollIntoView(mark.from, { y: "center" });
    editor.current?.dispatch({ selection: { anchor: mark.to }, effects });
    editor.current?.focus();
  }, [reveal]);

  return <div ref={host} className="code-editor" data-shape={shape} />;
}
