import { acceptCompletion, autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { indentOnInput } from "@codemirror/language";
import { nextDiagnostic } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { completeLiquid, type Vocabulary } from "./completion.js";
import { hangingIndent } from "./hanging-indent.js";
import { type Language, languageSupport } from "./languages.js";
import { theme } from "./theme.js";

/** A whole file, a field of several lines, or a field of one. */
export type Shape = "file" | "lines" | "line";

interface Setup {
  label: string;
  language: Language;
  shape: Shape;
  hint: string;
  vocabulary: () => Vocabulary | undefined;
}

const SHAPES: Record<Shape, Extension> = {
  file: [lineNumbers(), highlightActiveLine(), indentOnInput(), hangingIndent],
  lines: [],
  line: [
    keymap.of([{ key: "Enter", run: () => true }]),
    EditorView.clipboardInputFilter.of((text) => text.replace(/\s*[\r\n]\s*/g, " ")),
  ],
};

/** Tab accepts a completion and otherwise leaves the editor, so that the keyboard is never trapped. */
const KEYS = [
  { key: "Tab", run: acceptCompletion },
  { key: "F8", run: nextDiagnostic },
  ...defaultKeymap,
  ...historyKeymap,
];

export function editorSetup({ label, language, shape, hint, vocabulary }: Setup): Extension {
  return [
    SHAPES[shape],
    theme,
    history(),
    keymap.of(KEYS),
    languageSupport(language),
    hint ? placeholder(hint) : [],
    EditorState.tabSize.of(2),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
    autocompletion({
      icons: false,
      override: [
        (context) => {
          const words = vocabulary();
          return words ? completeLiquid(context, words) : null;
        },
      ],
    }),
  ];
}
