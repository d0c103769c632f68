import { BadValue } from "../problems.js";
import { encodeComponent, escapeHtml, percent } from "./encoders.js";
import { hasUnsafeScheme, isMessageLink, normalizeUrl, unsafeLink } from "./links.js";
import type { Place } from "./place.js";
import { contentOf, type Scanner } from "./scanner.js";

type At = Readonly<Scanner>;

const RAW_HINT = "If you trust the value, print it with | raw.";
const CSS_FORBIDDEN = /[;{}<>\\@\0\n\r\f]|\/\*|\*\/|^\*|\/$|(?:expression|url|image-set|src)\s*\(|script\s*:/i;
const CSS_CLOSED = /"[^"]*"|'[^']*'/g;
const SCRIPT_SPECIAL = /[^\w .,:@/\u00a0-\u2027\u202a-\uffff-]/g;
const IMAGE_SIZE = /^[\d.]+[wx]$/;
const BETWEEN_IMAGES = /,\s+|(?<=\s[\d.]{1,8}[wx]),/;
const JSON_STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

export const entity = (character: string): string => `&#${character.charCodeAt(0)};`;
const hex = (character: string): string => character.charCodeAt(0).toString(16).padStart(4, "0");

function inUrl(text: string, at: At, encoded: boolean): string {
  if (at.urlPart === "query") {
    if (!encoded) return encodeComponent(text);
    const parameter = text.replace(/[^\w.~%+*-]+/g, encodeComponent);
    return at.inMessageLink ? parameter.replaceAll("+", "%20") : parameter;
  }
  if (at.urlPart !== "start") return normalizeUrl(text);
  if (hasUnsafeScheme(at.scheme + text)) throw unsafeLink();
  return normalizeUrl(at.scheme ? text : text.trim());
}

/** A value may be a link or a part of one, the size after it, or a whole list of links with their sizes. */
function inSrcset(text: string, at: At, encoded: boolean): string {
  if (!at.urlPart) {
    if (/^[\d.]*[wxh]?$/.test(text)) return text;
    throw new BadValue("is not the size of an image", {
      hint: "In a srcset, a size such as 640w or 2x follows each link.",
    });
  }
  // A comma at either end of a link would part it from the next.
  const link = (url: string): string => inUrl(url, at, encoded).replace(/^,|,$/g, percent);
  if (at.urlPart !== "start" || at.scheme) return link(text);
  const images = text
    .trim()
    .split(BETWEEN_IMAGES)
    .map((image) => image.split(/\s+/));
  const isList = images.every(([, size = "1x", more]) => IMAGE_SIZE.test(size) && more === undefined);
  return isList ? images.map(([url = "", ...size]) => [link(url), ...size].join(" ")).join(", ") : link(text);
}

/** In plain text, a value that starts with white space ends the link before it, unless it is a parameter's. */
function goesOnWithLink(text: string, at: At): boolean {
  return at.urlPart !== "" && (at.inParameter || !/^\s/.test(text));
}

function isBalanced(css: string): boolean {
  let depth = 0;
  for (const [character] of css.replace(CSS_CLOSED, "").matchAll(/["'()[\]]/g)) {
    depth += "([".includes(character) ? 1 : -1;
    if (depth < 0 || `"'`.includes(character)) return false;
  }
  return depth === 0;
}

function inCss(text: string, at: At, encoded: boolean): string {
  if (at.urlPart) return inUrl(text, at, encoded).replace(/['(){};]/g, percent);
  if (at.innerQuote) return text.replace(/[^\w .,#%\u00a0-\uffff-]/g, (character) => `\\${hex(character)} `);
  if (!CSS_FORBIDDEN.test(text) && isBalanced(text)) return text;
  throw new BadValue("is not a single CSS value", { hint: `It could change other styles. ${RAW_HINT}` });
}

function inScriptString(text: string): string {
  return text.replace(SCRIPT_SPECIAL, (character) => `\\u${hex(character)}`);
}

/** Outside a string, a value must be a literal: JSON stays JSON, and other text is given quotes. */
function inScript(text: string, at: At): string {
  if (at.innerQuote) return inScriptString(text);
  try {
    JSON.parse(text);
  } catch {
    return `"${inScriptString(text)}"`;
  }
  return text.replace(JSON_STRING, (string) => `"${inScriptString(JSON.parse(string) as string)}"`);
}

function inContent(text: string, at: At, encoded: boolean): string {
  switch (at.content) {
    case "url":
      return inUrl(text, at, encoded);
    case "srcset":
      return inSrcset(text, at, encoded);
    case "css":
      return inCss(text, at, encoded);
    case "script":
      return inScript(text, at);
    case "document":
      return escapeHtml(text);
    case "plain":
      return text;
  }
}

function inAttribute(text: string, at: At, encoded: boolean): string {
  const escaped = escapeHtml(inContent(text, at, encoded));
  if (at.quote) return escaped;

  return escaped.replace(/[^!-\uffff]|[=`]/g, entity);
}

function inName(text: string, at: At): string {
  const name = (at.mode === "attributeName" ? at.name : "") + text.toLowerCase();
  const isHarmless = at.mode === "tagName" ? /^\d*$/.test(text) : /^[\w-]*$/.test(text) && contentOf(name) === "plain";
  if (isHarmless) return text;
  throw new BadValue("cannot be printed inside a tag", { hint: `Put it in an attribute's quotes. ${RAW_HINT}` });
}

/**
 * Text as it must be written at a place, so that it stays text. `encoded` says that it is percent-encoded already.
 * @throws BadValue when it has no safe spelling there.
 */
export function escapeAt({ at }: Place, text: string, encoded: boolean): string {
  switch (at.mode) {
    case "text":
      return escapeHtml(text);
    case "wholeUrl":
      return inUrl(text, at, encoded);
    case "prose":
      return goesOnWithLink(text, at) ? inUrl(text, at, encoded) : text;
    case "beforeValue":
    case "value":
      return inAttribute(text, at, encoded);
    case "rawText":
      return at.content === "plain" ? escapeHtml(text) : inContent(text, at, encoded);
    case "open":
      // The author's "<" stays text, as in <{{ email }}>.
      return escapeHtml(text).replace(/^[a-z/!?]/i, entity);
    case "bang":
    case "declaration":
    case "comment":
      return escapeHtml(text).replace(/^[-[]|-(?=-|!?$)/g, entity);
    default:
      return inName(text, at);
  }
}

/** Where the output is after a value that `escapeAt` gave. The common cases need no scan. */
export function placeAfter(place: Place, escaped: string): Place {
  const { at } = place;
  if (place.isSimple || escaped === "") return place;
  const isInLink = at.mode === "prose" ? goesOnWithLink(escaped, at) : at.content === "url";
  if (!isInLink || at.mode === "beforeValue") return place.after(escaped);
  if (at.urlPart === "query") return place;
  if (at.urlPart === "start" && isMessageLink(escaped)) return place.after(escaped);
  // The "#" of an entity such as &#39; does not start a fragment.
  if (/\?|(?<!&)#/.test(escaped)) return place.step("?");
  return at.urlPart === "path" || escaped.includes("/") ? place.step("/") : place.after(escaped);
}
