import type { Context, MarkupRole } from "../definitions.js";
import { decodeEntities, escapeHtml } from "../escaping/encoders.js";
import { toHtml } from "../escaping/output.js";
import { Markup, type Part } from "../values/markup.js";
import { toText } from "../values/text.js";

// What becomes of a filter's operands and result when the template escapes what it prints.

const isMarkupPart = ({ kind }: Part): boolean => kind !== "text" && kind !== "encoded";

export function hasTags(value: unknown): boolean {
  return value instanceof Markup && value.parts.some((part) => isMarkupPart(part) && part.text.includes("<"));
}

/** What a reader would see of markup that has no tags. */
export function visibleText(markup: Markup): string {
  return markup.parts.map((part) => (isMarkupPart(part) ? decodeEntities(part.text) : part.text)).join("");
}

export function toVisible(value: unknown, context: Context): string {
  return value instanceof Markup ? visibleText(value) : toText(value, context);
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

/** Changes the text between the tags of some markup, all of it at once. The change must leave each NUL in place. */
export function betweenTags(markup: Markup, change: (text: string) => string): Markup {
  const pieces = toHtml(markup).split(/(<[^<>]*>)/);
  const texts = pieces.filter((_, index) => index % 2 === 0).map((html) => decodeEntities(html).replaceAll("\0", ""));
  const changed = change(texts.join("\0")).split("\0");
  const html = pieces.map((piece, index) => (index % 2 === 0 ? escapeHtml(changed[index / 2] ?? "") : piece));
  return Markup.of("html", html.join(""));
}

/** `onHtml` says that the filter was given HTML, and not text. */
export function markResult(result: string, role: MarkupRole | undefined, input: unknown, onHtml: boolean): unknown {
  if (role === "raw") return Markup.of("raw", result);
  if (role === "encodes") return Markup.of("encoded", result);
  if (role === "escapes") return escaped(decodeEntities(result));
  if (onHtml) return Markup.of("html", result);
  if (!(input instanceof Markup)) return result;
  return staysEncoded(role, input) ? Markup.of("encoded", result) : escaped(result);
}

function staysEncoded(role: MarkupRole | undefined, input: unknown): boolean {
  return role === "keeps" && input instanceof Markup && input.parts.every(({ kind }) => kind === "encoded");
}

/**
 * In plain text a filter gives what it would without escaping. `inParts` is its result on the operands' markup, which
 * is of use if it spells the same: it still knows which of its parts are values.
 */
export function markProse(result: string, role: MarkupRole | undefined, input: unknown, inParts: unknown): unknown {
  if (role === "raw" || role === "encodes" || staysEncoded(role, input)) return markResult(result, role, input, false);
  const isSame = inParts instanceof Markup && inParts.text === result;
  return isSame && inParts.parts.every(({ kind }) => kind !== "html") ? inParts : result;
}
