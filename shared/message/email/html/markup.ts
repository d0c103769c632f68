import type { Range } from "../../syntax/mapped-text.js";
import { LIQUID_MASK, withoutComments } from "../../syntax/tokens.js";
import { inlinableRules } from "../css/inline.js";

// Patterns for markup whose Liquid is masked. No HTML parser fits, since a tag may be half inside a branch.

export const COMMENT_OR_TAG = /<!--|-->|<(\/?)([a-z\0][^\s/<>]*)((?:=\s*"[^"]*"?|=\s*'[^']*'?|[^>])*)(?:>|$)/gi;
export const ATTRIBUTE = /(?<![^\s"'\0])([^\s"'=<>/\0]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))/dg;
export const DECLARATION = /(?<=^|;)\s*([\w-]+)\s*:\s*([^;]*)/dg;
/** In a style sheet. A value ends before `!important`, which decides how it is inlined. */
export const SHEET_DECLARATION = /(?<=[{;]\s*)([\w-]+)\s*:\s*([^;{}]*?)(?=\s*(?:!\s*important\s*)?[;}])/dgi;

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

/** The first start tag of an element, outside of comments. */
export function startTagOf(name: string, markup: string): RegExpExecArray | undefined {
  return new RegExp(`<${name}(?=[\\s/>])(?:"[^"]*"|'[^']*'|[^"'>])*>`, "i").exec(withoutComments(markup)) ?? undefined;
}

export function attributeOf(tag: string, name: string): string | undefined {
  const found = [...tag.matchAll(ATTRIBUTE)].find((match) => match[1]?.toLowerCase() === name);
  return found && (found[2] ?? found[3] ?? found[4]);
}

/** The selectors that MJML matches against the HTML, to inline CSS or to set attributes. */
export function mjmlSelectorsIn(markup: string): string {
  const sheets = [...markup.matchAll(/<mj-style\s[^<>]*inline[^<>]*>([^<]*)/g)];
  const paths = [...markup.matchAll(/<mj-selector\s+path=("[^"]*"|'[^']*')/g)];
  return [...sheets, ...paths].map(([, css = ""]) => css.replace(/\{[^{}]*\}/g, ",")).join("");
}

/** The selectors that inlining matches against an HTML email. A sheet whose rules Liquid writes may have any. */
export function htmlSelectorsIn(markup: string): string {
  const sheets = [...markup.matchAll(/<!--[^]*?-->|(<style\b[^<>]*>)([^]*?)<\/style/gi)];
  const selectors = sheets.flatMap(([, tag, css = ""]) => {
    if (!tag || /\sdata-embed\b/i.test(tag)) return [];
    if (css.replace(SHEET_DECLARATION, "").includes(LIQUID_MASK)) return LIQUID_MASK;
    return inlinableRules(css, { media: attributeOf(tag, "media") }).map(({ selector }) => selector);
  });
  return selectors.join();
}
