import { type Context, defineFilter } from "../../definitions.js";
import { escapeHtml } from "../../escaping/encoders.js";
import { toVisible } from "../../render/roles.js";
import { Markup } from "../../values/markup.js";
import { notOneOf } from "../arguments.js";

const HIGHLIGHTERS = ["mark", "strong", "em", "b", "i", "u", "span"];
const MAX_TERM_LENGTH = 1000;

/** An attribute with its leading space, or nothing for an empty value. The value must be escaped already. */
export function attribute(name: string, value: string): string {
  return value === "" ? "" : ` ${name}="${value}"`;
}

export const elementFilters = {
  img_tag: defineFilter({
    summary: "An image element for a URL.",
    example: {
      template: '{{ "/pot.png" | img_tag: "Cup & pot" }}',
      result: '<img src="/pot.png" alt="Cup &amp; pot" />',
    },
    input: "link",
    parameters: [{ name: "alt", type: "html", default: "" }],
    markup: "makes",
    run: (url, [alt]) => `<img src="${url}"${attribute("alt", alt)} />`,
  }),
  script_tag: defineFilter({
    summary: "A script element for a URL.",
    example: { template: '{{ "/a.js" | script_tag }}', result: '<script type="text/javascript" src="/a.js"></script>' },
    input: "link",
    markup: "makes",
    run: (url) => `<script type="text/javascript" src="${url}"></script>`,
  }),
  stylesheet_tag: defineFilter({
    summary: "A link element for a stylesheet's URL.",
    example: {
      template: '{{ "/a.css" | stylesheet_tag }}',
      result: '<link href="/a.css" rel="stylesheet" type="text/css" media="all" />',
    },
    input: "link",
    markup: "makes",
    run: (url) => `<link href="${url}" rel="stylesheet" type="text/css" media="all" />`,
  }),
};

function highlighted(input: unknown, wanted: unknown, element: string, context: Context): string {
  if (!HIGHLIGHTERS.includes(element)) throw notOneOf(HIGHLIGHTERS, "element");
  const text = toVisible(input, context);
  const term = toVisible(wanted, context);
  if (term === "" || term.length > Math.min(text.length, MAX_TERM_LENGTH)) return escapeHtml(text);
  context.spend(text.length * (1 + (term.length >> 4)));
  const pieces = text.split(new RegExp(`(${term.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")})`, "iu"));
  return pieces
    .map((piece, index) => (index % 2 === 0 ? escapeHtml(piece) : `<${element}>${escapeHtml(piece)}</${element}>`))
    .join("");
}

export const highlight = defineFilter({
  summary: "Escapes text, and wraps each match of a term, in any letter case, in `mark` or another inline element.",
  example: { template: '{{ "Iced Tea" | highlight: "tea" }}', result: "Iced <mark>Tea</mark>" },
  // Both are searched before they are escaped, so that a term cannot match inside an entity.
  input: "any",
  parameters: [
    { name: "term", type: "any" },
    { name: "element", type: "text", default: "mark" },
  ],
  markup: "makes",
  run: (input, [term, element], context) => highlighted(input, term, element, context),
  runOnMarkup: (input, [term, element], context) =>
    Markup.of("html", highlighted(input, term, String(element), context)),
});
