import { decodeHTML } from "entities/decode";
import type { MarkupRole } from "../definitions.js";
import { escapeHtml } from "../escaping/encoders.js";
import { toHtml } from "../escaping/output.js";
import { Markup, type Part } from "../values/markup.js";

// What becomes of a filter's operands and result when the template escapes what it prints.

const isMarkupPart = ({ kind }: Part): boolean => kind !== "text" && kind !== "encoded";

export function hasTags(value: unknown): boolean {
  return value instanceof Markup && value.parts.some((part) => isMarkupPart(part) && part.text.includes("<"));
}

/** What a reader would see of markup that has no tags. */
export function visibleText(markup: Markup): string {
  return markup.parts.map((part) => (isMarkupPart(part) ? decodeHTML(part.text) : part.text)).join("");
}

/** Text that stays escaped even if `raw` comes later. */
export function escaped(text: string): Markup {
  return Markup.of("html", escapeHtml(text));
}

/** `raw` opts out for data, but does not undo the escaping of a `capture` or of `escape`. */
export function toRaw(markup: Markup): Markup {
  const parts = markup.parts.map((part): Part => (part.refuse || isMarkupPart(part) ? part : { ...part, kind: "raw" }));
  return Markup.of("raw", toHtml(new Markup(parts)));
}

/** `onHtml` says that the filter was given HTML, and not text. */
export function markResult(result: string, role: MarkupRole | undefined, input: unknown, onHtml: boolean): unknown {
  if (role === "raw") return Markup.of("raw", result);
  if (role === "encodes") return Markup.of("encoded", result);
  if (role === "escapes") return escaped(decodeHTML(result));
  if (onHtml) return Markup.of("html", result);
  if (!(input instanceof Markup)) return result;
  const isEncoded = role === "keeps" && input.parts.every(({ kind }) => kind === "encoded");
  return isEncoded ? Markup.of("encoded", result) : escaped(result);
}
