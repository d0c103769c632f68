import { insertNewline, standardKeymap } from "@codemirror/commands";
import { EditorState, type Extension, StateEffect, StateField, type TransactionSpec } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, WidgetType } from "@codemirror/view";
import { theme } from "../editor/theme.js";
import { describeChip } from "./source/fields.js";
import { addFormat, CHIP, type Format, formatsOf, hasFormat, patched, removeFormat } from "./source/rich-text.js";
import { replaceText, type RichText } from "./source/rich-text.js";

// CodeMirror holds the words as they are shown, and each change to them becomes a patch to the source.

const setText = StateEffect.define<RichText>();

export const richText = StateField.define<RichText>({
  create: () => ({ source: "", start: 0, end: 0, shown: "", pieces: [] }),
  update: (text, { effects }) => effects.findLast((effect) => effect.is(setText))?.value ?? text,
  provide: (field) => EditorView.decorations.from(field, decorationsOf),
});

class Chip extends WidgetType {
  constructor(
    readonly written: string,
    readonly locked: boolean,
  ) {
    super();
  }

  override eq(other: Chip): boolean {
    return other.written === this.written;
  }

  override toDOM(): HTMLElement {
    return Object.assign(document.createElement("span"), {
      className: this.locked ? "text-chip locked" : "text-chip",
      textContent: describeChip(this.written),
      title: this.locked ? `Locked. Change it under Code.\n${this.written}` : this.written,
    });
  }
}

function decorationsOf({ source, pieces }: RichText): DecorationSet {
  const ranges = pieces.flatMap((piece) => {
    const { at, shown, start, end, locked } = piece;
    const marks = formatsOf(piece).map((format) => Decoration.mark({ class: `text-${format}` }));
    const chip = shown === CHIP ? [Decoration.replace({ widget: new Chip(source.slice(start, end), locked) })] : [];
    return [...marks, ...chip].map((decoration) => decoration.range(at, at + shown.length));
  });
  return Decoration.set(ranges, true);
}

/** Shows this text. The cursor keeps its distance from the end, which puts it after whatever was added. */
export function showing(
  state: EditorState,
  text: RichText,
  fromEnd = state.doc.length - state.selection.main.to,
): TransactionSpec {
  if (text.shown === state.doc.toString()) return { effects: setText.of(text) };
  return {
    effects: setText.of(text),
    changes: { from: 0, to: state.doc.length, insert: text.shown },
    selection: { anchor: Math.max(0, text.shown.length - fromEnd) },
  };
}

const patchSource = EditorState.transactionFilter.of((transaction) => {
  const { startState, changes, effects, newDoc, newSelection } = transaction;
  if (changes.empty || effects.some((effect) => effect.is(setText))) return transaction;
  let text = startState.field(richText);
  const edits: { from: number; to: number; typed: string }[] = [];
  changes.iterChanges((from, to, _start, _end, typed) => edits.unshift({ from, to, typed: typed.toString() }));
  for (const edit of edits) text = patched(text, replaceText(text, edit, edit.typed));
  // They differ where something locked outlasts a deletion.
  if (text.shown === newDoc.toString()) return [transaction, { effects: setText.of(text) }];
  return showing(startState, text, newDoc.length - newSelection.main.to);
});

export function toggleFormat(view: EditorView, format: Format, url?: string): true {
  const text = view.state.field(richText);
  const { main } = view.state.selection;
  const patches = hasFormat(text, main, format) ? removeFormat(text, main, format) : addFormat(text, main, format, url);
  view.dispatch(showing(view.state, patched(text, patches)));
  return true;
}

export function richTextSetup(label: string, text: RichText): Extension {
  return [
    richText.init(() => text),
    patchSource,
    theme,
    keymap.of([
      { key: "Enter", run: insertNewline, shift: insertNewline },
      { key: "Mod-b", run: (view) => toggleFormat(view, "bold") },
      { key: "Mod-i", run: (view) => toggleFormat(view, "italic") },
      ...standardKeymap,
    ]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label, spellcheck: "true", tabindex: "0" }),
  ];
}
