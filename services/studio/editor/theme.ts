import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: [tags.tagName, tags.definition(tags.propertyName)], color: "var(--code-tag)" },
  { tag: [tags.attributeName, tags.angleBracket, tags.punctuation, tags.comment], color: "var(--text-muted)" },
  { tag: [tags.string, tags.attributeValue], color: "var(--code-string)" },
  { tag: [tags.number, tags.bool, tags.null, tags.atom], color: "var(--code-number)" },
  { tag: [tags.variableName, tags.propertyName, tags.derefOperator, tags.brace], color: "var(--accent)" },
  { tag: [tags.keyword, tags.function(tags.variableName)], color: "var(--code-filter)" },
]);

function underline(colour: string): Record<string, string> {
  return {
    backgroundImage: "none",
    paddingBottom: "0",
    textDecoration: `underline wavy ${colour} 1.25px`,
    textDecorationSkipInk: "none",
    textUnderlineOffset: "3px",
  };
}

const chrome = EditorView.theme({
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "inherit", lineHeight: "1.65" },
  ".cm-content": { caretColor: "var(--text)" },
  ".cm-gutters": { border: "none", paddingLeft: "8px", background: "transparent", color: "var(--text-muted)" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "26px", paddingRight: "8px" },
  ".cm-activeLine": { backgroundColor: "var(--sunken)" },
  ".cm-placeholder": { color: "var(--text-muted)" },
  ".cm-liquid": { padding: "1px 0", borderRadius: "4px", background: "var(--accent-soft)" },
  // CodeMirror draws its squiggles with data: images, which the Content-Security-Policy refuses.
  ".cm-lintRange-error": underline("var(--bad)"),
  ".cm-lintRange-warning": underline("var(--warn)"),
  ".cm-tooltip": {
    overflow: "hidden",
    border: "1px solid var(--line)",
    borderRadius: "var(--radius)",
    background: "var(--raised)",
    boxShadow: "var(--shadow-large)",
    color: "var(--text)",
  },
  ".cm-diagnostic": { maxWidth: "420px", padding: "8px 12px", font: "var(--size-body) / 1.5 var(--font)" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { maxHeight: "16em", font: "var(--size-code) var(--font-code)" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "6px 10px" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent-soft)", color: "var(--text)" },
  ".cm-completionMatchedText": { color: "var(--accent)", textDecoration: "none" },
  ".cm-completionDetail": { marginLeft: "16px", color: "var(--text-muted)", fontStyle: "normal" },
});

const nonce = document.querySelector<HTMLMetaElement>("meta[property=csp-nonce]")?.nonce ?? "";

export const theme: Extension = [EditorView.cspNonce.of(nonce), chrome, syntaxHighlighting(colours)];
