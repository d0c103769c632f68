import { decodeHTMLStrict } from "entities/decode";
import { type Context, defineFilter, type Documented, type FilterDefinition } from "../definitions.js";
import { encodeComponent, escapeHtml } from "../escaping/encoders.js";
import { toHtml } from "../escaping/output.js";
import { BadValue } from "../problems.js";
import { toRaw } from "../render/roles.js";
import { Markup, type Part } from "../values/markup.js";
import { partsOf } from "./parts.js";

const HIDDEN_BLOCKS = new Map([
  ["<script", "</script>"],
  ["<style", "</style>"],
  ["<!--", "-->"],
]);
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

/** Removes each stretch from an opener to its closer. An opener that is never closed is looked at once only. */
function without(text: string, openers: RegExp, closerOf: (opener: string) => string): string {
  const unclosed = new Set<string>();
  let kept = "";
  let done = 0;
  for (const { 0: opener, index } of text.matchAll(openers)) {
    if (index < done || unclosed.has(opener)) continue;
    const closer = closerOf(opener);
    const end = text.indexOf(closer, index + opener.length);
    if (end < 0) unclosed.add(opener);
    else {
      kept += text.slice(done, index);
      done = end + closer.length;
    }
  }
  return kept + text.slice(done);
}

function stripHtml(html: string, context: Context): string {
  context.spend(html.length >> 2);
  const visible = without(html, /<script|<style|<!--/g, (opener) => HIDDEN_BLOCKS.get(opener) ?? "");
  return without(visible, /</g, () => ">");
}

function utf8(bytes: Buffer, context: Context, what: string): string {
  const text = bytes.toString();
  if (context.strict && !Buffer.from(text).equals(bytes)) throw new BadValue(`is not ${what} text`);
  return text;
}

function decodeUrl(text: string, context: Context): string {
  context.spend(text.length >> 1);
  return text.replaceAll("+", " ").replace(/(?:%[\da-f]{2})+/gi, (run) => {
    return utf8(Buffer.from(run.replaceAll("%", ""), "hex"), context, "percent-encoded");
  });
}

function decodeBase64(text: string, context: Context): string {
  if (text.length % 4 !== 0 || !BASE64.test(text)) throw new BadValue("is not Base64");
  return utf8(Buffer.from(text, "base64"), context, "Base64");
}

function converter(
  about: Documented & Pick<FilterDefinition, "markup" | "runOnMarkup">,
  convert: (text: string, context: Context) => string,
): FilterDefinition {
  return defineFilter({ ...about, input: "text", run: (text, _, context) => convert(text, context) });
}

function about(summary: string, input: string, name: string, result: string): Documented {
  return { summary, example: { template: `{{ "${input}" | ${name} }}`, result } };
}

/** Markup is escaped a part at a time, so that what is escaped or percent-encoded already does not get it twice. */
function escaper(documented: Documented, convert: (text: string, context: Context) => string): FilterDefinition {
  const escapePart = (part: Part, context: Context): Part => {
    const { kind, text, refuse } = part;
    if (kind === "encoded" && escapeHtml(text) === text) return part;
    const plain = kind === "source" || kind === "html" ? decodeHTMLStrict(text) : text;
    return { kind: kind === "source" ? kind : "html", text: convert(plain, context), refuse };
  };
  return converter(
    {
      ...documented,
      markup: "escapes",
      runOnMarkup: (input, _, context) => new Markup(partsOf(input, context).map((part) => escapePart(part, context))),
    },
    convert,
  );
}

const escape = escaper(
  about("Escapes HTML. An email does this by itself, and never twice.", "R&D", "escape", "R&amp;D"),
  (text, context) => {
    const escaped = escapeHtml(text);
    context.spend((escaped.length - text.length) >> 1);
    return escaped;
  },
);

export const escapingFilters = {
  escape,
  h: { ...escape, ...about("The same as `escape`.", "R&D", "h", "R&amp;D") },
  escape_once: escaper(
    about("Escapes HTML, but not its entities.", "&lt; & >", "escape_once", "&lt; &amp; &gt;"),
    (text, context) => {
      context.spend(text.length >> 2);
      return text.replace(/["<>']|&(?![a-zA-Z]+;|#\d+;)/g, escapeHtml);
    },
  ),
  raw: defineFilter({
    ...about("Prints a value without escaping it. Use it only for HTML that you trust.", "<hr>", "raw", "<hr>"),
    input: "any",
    markup: "raw",
    run: (value) => value,
    runOnMarkup: (input) => (input instanceof Markup ? toRaw(input) : undefined),
  }),
  strip_html: converter(
    {
      ...about("Removes HTML tags, comments, scripts and styles.", "<b>New</b> in", "strip_html", "New in"),
      markup: "escapes",
      runOnMarkup(input, _, context) {
        const markup = input as Markup;
        const isPrinted = markup.parts.some(({ kind }) => kind === "text" || kind === "source");
        return isPrinted ? undefined : Markup.of("html", stripHtml(toHtml(markup), context).replaceAll("<", "&lt;"));
      },
    },
    stripHtml,
  ),
  newline_to_br: defineFilter({
    summary: "Puts `<br />` before each line break.",
    example: { template: "{{ note | newline_to_br }}", data: { note: "one\ntwo" }, result: "one<br />\ntwo" },
    input: "text",
    markup: "makes",
    run: (text) => text.replace(/\r?\n/g, "<br />\n"),
  }),
  url_encode: converter(
    {
      ...about("Percent-encodes text, with `+` for a space.", "tea & cake", "url_encode", "tea+%26+cake"),
      markup: "encodes",
    },
    (text, context) => {
      context.spend(text.length >> 2);
      const encoded = encodeComponent(text);
      return encoded === text ? text : encoded.replaceAll("%20", "+");
    },
  ),
  url_decode: converter(about("Undoes `url_encode`.", "tea+%26+cake", "url_decode", "tea & cake"), decodeUrl),
  base64_encode: converter(about("Encodes text as Base64.", "ok?", "base64_encode", "b2s/"), (text) =>
    Buffer.from(text).toString("base64"),
  ),
  base64_decode: converter(about("Decodes Base64.", "b2s/", "base64_decode", "ok?"), decodeBase64),
  base64_url_safe_encode: converter(
    about("Encodes text as Base64 with `-` and `_`.", "ok?", "base64_url_safe_encode", "b2s_"),
    (text) => padded(Buffer.from(text).toString("base64url")),
  ),
  base64_url_safe_decode: converter(
    about("Decodes Base64 with `-` and `_`.", "b2s_", "base64_url_safe_decode", "ok?"),
    (text, context) => decodeBase64(padded(text.replaceAll("-", "+").replaceAll("_", "/")), context),
  ),
};

function padded(base64: string): string {
  return base64.endsWith("=") ? base64 : base64.padEnd(Math.ceil(base64.length / 4) * 4, "=");
}
