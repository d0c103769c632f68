import { Decoration, EditorView } from "@codemirror/view";

/** Wrapped rows start a little to the right of their line's indentation, so that nesting stays readable. */
export const hangingIndent = EditorView.decorations.compute(["doc"], ({ doc }) => {
  const lines = Array.from({ length: doc.lines }, (_, index) => {
    const { from, text } = doc.line(index + 1);
    const columns = Math.min(text.search(/[^ ]|$/), 16) + 2;
    const style = `padding-left: calc(6px + ${columns}ch); text-indent: -${columns}ch`;
    return Decoration.line({ attributes: { style } }).range(from);
  });
  return Decoration.set(lines);
});
