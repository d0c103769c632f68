import { html } from "@codemirror/lang-html";
import { json } from "@codemirror/lang-json";
import { liquid } from "@codemirror/lang-liquid";
import { yaml } from "@codemirror/lang-yaml";
import { LanguageSupport, StreamLanguage } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { Decoration, EditorView, MatchDecorator, ViewPlugin, type ViewUpdate } from "@codemirror/view";

export type Language = "html" | "text" | "yaml" | "json";

const plainText = StreamLanguage.define({
  token(stream) {
    stream.skipToEnd();
    return null;
  },
});

const liquidSpans = new MatchDecorator({
  regexp: /\{\{.*?\}\}|\{%.*?%\}/g,
  decoration: Decoration.mark({ class: "cm-liquid" }),
});

/** Tints Liquid, so that the parts that differ for each person stand out from the words around them. */
const liquidTint = ViewPlugin.define(
  (view) => ({
    spans: liquidSpans.createDeco(view),
    update(update: ViewUpdate) {
      this.spans = liquidSpans.updateDeco(update, this.spans);
    },
  }),
  { provide: (plugin) => EditorView.outerDecorations.of((view) => view.plugin(plugin)?.spans ?? Decoration.none) },
);

export function languageSupport(language: Language): Extension {
  switch (language) {
    case "html":
      // MJML closes any tag with "/>".
      return [liquid({ base: html({ selfClosingTags: true }) }), liquidTint];
    case "text":
      return [liquid({ base: new LanguageSupport(plainText) }), liquidTint];
    case "yaml":
      return [liquid({ base: yaml() }), liquidTint];
    case "json":
      return json();
  }
}

export function languageOf(path: string): Language {
  if (path.endsWith(".json")) return "json";
  if (/\.ya?ml$/.test(path)) return "yaml";
  return /\.(mjml|html)$/.test(path) ? "html" : "text";
}
