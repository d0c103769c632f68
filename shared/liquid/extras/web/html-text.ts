import { type Context, defineFilter } from "../../definitions.js";
import { characterCount, sliceCharacters } from "../../values/characters.js";
import { checkDepth } from "../../values/lists.js";
import { toText } from "../../values/text.js";
import { inRange } from "../arguments.js";
import { htmlPackage, xssPackage } from "../packages.js";

const UNSEEN = new Set(["script", "style", "title"]);
const BLOCKS = /^(?:p|br|hr|div|li|dd|dt|td|th|h[1-6]|pre|blockquote|section|article|figcaption)$/;

interface Visitor {
  /** `open` names the elements around the text, outermost first. `start` and `end` are offsets into the HTML. */
  text(text: string, place: { start: number; end: number; open: readonly string[] }): void;
  edge?(element: string): void;
}

/** Visits the text that a reader would see. An entity comes decoded, on its own. */
function walk(html: string, visitor: Visitor, context: Context): void {
  context.spend(html.length);
  const open: string[] = [];
  const parser = new (htmlPackage().Parser)({
    onopentagname(name) {
      checkDepth(open.push(name), context);
      visitor.edge?.(name);
    },
    onclosetag(name) {
      open.pop();
      visitor.edge?.(name);
    },
    ontext(text) {
      if (!UNSEEN.has(open.at(-1) ?? ""))
        visitor.text(text, { start: parser.startIndex, end: parser.endIndex + 1, open });
    },
  });
  parser.end(html);
}

/** The words of some HTML, with single spaces between them. */
export function plainText(html: string, context: Context): string {
  const pieces: string[] = [];
  walk(html, { text: (text) => pieces.push(text), edge: (name) => BLOCKS.test(name) && pieces.push(" ") }, context);
  return pieces.join("").replace(/\s+/g, " ").trim();
}

function roomBefore(suffix: string, length: number, context: Context): number {
  return Math.max(0, inRange(length, 0, Infinity, "length") - characterCount(suffix, context));
}

export const htmlTextFilters = {
  excerpt: defineFilter({
    summary: "The plain text of some HTML, cut to a length that includes the suffix.",
    example: { template: '{{ "<h1>Tea</h1><p>Milk &amp; two sugars</p>" | excerpt: 13 }}', result: "Tea Milk &..." },
    input: "text",
    parameters: [
      { name: "length", type: "integer", default: 200 },
      { name: "suffix", type: "text", default: "..." },
    ],
    run(html, [length, suffix], context) {
      const text = plainText(html, context);
      if (characterCount(text, context) <= length) return text;
      return sliceCharacters(text, 0, roomBefore(suffix, length, context), context) + suffix;
    },
  }),

  truncate_html: defineFilter({
    summary: "Cuts HTML to a length of text that includes the suffix, and closes the elements left open.",
    example: {
      template: '{{ "<p>Fresh <i>green</i> tea</p>" | truncate_html: 9 }}',
      result: "<p>Fresh <i>gr…</i></p>",
    },
    input: "text",
    parameters: [
      { name: "length", type: "integer", default: 50 },
      { name: "suffix", type: "text", default: "…" },
    ],
    markup: "keeps",
    run(html, [length, suffix], context) {
      const room = roomBefore(suffix, length, context);
      let seen = 0;
      let cut: string | undefined;
      const text: Visitor["text"] = (piece, { start, end, open }) => {
        const left = room - seen;
        seen += characterCount(piece, context);
        if (cut !== undefined || seen < room) return;
        const kept = seen === room ? html.slice(start, end) : sliceCharacters(piece, 0, left, context);
        cut = html.slice(0, start) + kept + suffix + open.reduce((closers, name) => `</${name}>${closers}`, "");
      };
      walk(html, { text }, context);
      return seen <= length ? html : cut;
    },
  }),
};

const STEPS_TO_SANITIZE_CHARACTER = 3;
const ON_EVERY_ELEMENT = ["class", "style", "title", "lang", "dir"];

let sanitizer: { process(html: string): string } | undefined;

function sanitize(html: string): string {
  const { FilterXSS, getDefaultWhiteList } = xssPackage();
  sanitizer ??= new FilterXSS({
    whiteList: Object.fromEntries(
      Object.entries(getDefaultWhiteList()).map(([name, allowed = []]) => [name, [...allowed, ...ON_EVERY_ELEMENT]]),
    ),
    stripIgnoreTag: true,
  });
  return sanitizer.process(html);
}

export const sanitizedHtml = defineFilter({
  summary: "Prints HTML unescaped, without the tags, attributes and links that could run a script.",
  example: { template: "{{ '<b onclick=\"go()\">Sale</b><iframe></iframe>' | raw }}", result: "<b>Sale</b>" },
  input: "any",
  markup: "makes",
  run(value, _, context) {
    const html = toText(value, context);
    context.spend(html.length * STEPS_TO_SANITIZE_CHARACTER);
    return sanitize(html);
  },
});
