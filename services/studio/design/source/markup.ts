import { decodeHTMLAttribute } from "entities/decode";
import { MASK } from "./liquid.js";
import type { Range } from "./patch.js";

/** The source of a pattern for an opening or closing tag. Its groups are the slash, the name and the attributes. */
export const TAG = String.raw`<(/?)([a-zA-Z][\w:-]*)(?![\w:-])((?:"[^"]*"|'[^']*'|[^'">])*)>`;

const ATTRIBUTE = /\s+([^\s=/]+)(?:\s*=\s*("[^"]*"|'[^']*'|[^\s"']+))?/g;
const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "{": "&#123;",
  "\u00a0": "&nbsp;",
};

/** Its range includes the space before it. */
export interface Attribute extends Range {
  name: string;
  /** As it reads, or as it is written if it holds Liquid. */
  value: string;
  hasLiquid: boolean;
}

export function attributesIn(source: string, mask: string, { start, end }: Range): Attribute[] {
  return [...mask.slice(start, end).matchAll(ATTRIBUTE)].map(({ 0: whole, 1: name = "", 2: quoted = "", index }) => {
    const range = { start: start + index, end: start + index + whole.length };
    const quote = /^["']/.test(quoted) ? 1 : 0;
    const written = source.slice(range.end - quoted.length + quote, range.end - quote);
    const hasLiquid = whole.includes(MASK);
    return { ...range, name, hasLiquid, value: hasLiquid ? written : decodeHTMLAttribute(written) };
  });
}

function escape(text: string, special: RegExp): string {
  return text
    .toWellFormed()
    .replace(/[^\P{Cc}\n]|\ufffc/gu, (character) => (character === "\t" ? " " : ""))
    .replace(special, (character) => ENTITIES[character] ?? character);
}

/** What someone typed, as markup in which none of it is HTML or Liquid. */
export function escapeText(text: string): string {
  return escape(text, /[&<>{\u00a0]/g).replaceAll("\n", "<br />");
}

export function writeAttribute(name: string, value: string): string {
  return ` ${name}="${escape(value, /[&<>{"]/g).replaceAll("\n", " ")}"`;
}
