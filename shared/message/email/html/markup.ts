import type { Range } from "../../syntax/mapped-text.js";

// Patterns for markup whose Liquid is masked. No HTML parser fits, since a tag may be half inside a branch.

export const COMMENT_OR_TAG = /<!--|-->|<(\/?)([a-z\0][^\s/<>]*)((?:=\s*"[^"]*"?|=\s*'[^']*'?|[^>])*)(?:>|$)/gi;
export const ATTRIBUTE = /(?<![^\s"'\0])([^\s"'=<>/\0]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))/dg;
export const DECLARATION = /(?<=^|;)\s*([\w-]+)\s*:\s*([^;]*)/dg;

export const VOID_ELEMENTS = /^(area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/i;
export const RAW_TEXT_ELEMENTS = /^(style|script|title|textarea)$/i;
/** MJML's elements that hold HTML or text rather than more MJML. */
export const ENDING_ELEMENTS =
  /^mj-(text|button|table|raw|title|preview|style|html-attribute|navbar-link|social-element|carousel-image|accordion-(title|text))$/;
/** MJML writes each child of these without regard to the others. */
export const STACKING_ELEMENTS = new Set(["mj-body", "mj-wrapper", "mj-column", "mj-hero"]);

export function groupRange(match: RegExpExecArray, group: number, base: number): Range {
  const [start = 0, end = 0] = match.indices?.[group] ?? [];
  return { start: base + start, end: base + end };
}

/** The selectors that MJML matches against the HTML, to inline CSS or to set attributes. */
export function selectorsIn(markup: string): string {
  const sheets = [...markup.matchAll(/<mj-style\s[^<>]*inline[^<>]*>([^<]*)/g)];
  const paths = [...markup.matchAll(/<mj-selector\s+path=("[^"]*"|'[^']*')/g)];
  return [...sheets, ...paths].map(([, css = ""]) => css.replace(/\{[^{}]*\}/g, ",")).join("");
}
