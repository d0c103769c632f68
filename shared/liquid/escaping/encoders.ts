import { decodeHTMLAttribute } from "entities/decode";

const HTML_SPECIAL = /[&<>"']/;

/** Up to this length, a loop is done before a regular expression has started. */
const SHORT = 16;
/** Past this length, joining a piece for each entity takes much time and memory. */
const LONG = 10_000;

function entityOf(code: number): string | undefined {
  switch (code) {
    case 38:
      return "&amp;";
    case 60:
      return "&lt;";
    case 62:
      return "&gt;";
    case 34:
      return "&quot;";
    case 39:
      return "&#39;";
    default:
      return undefined;
  }
}

export function escapeHtml(text: string): string {
  if (text.length > SHORT && !HTML_SPECIAL.test(text)) return text;
  if (text.length > LONG)
    return [..."&<>\"'"].reduce((done, special) => done.split(special).join(escapeHtml(special)), text);
  let escaped = "";
  let copied = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const entity = code > 62 ? undefined : entityOf(code);
    if (entity === undefined) continue;
    escaped += text.slice(copied, index) + entity;
    copied = index + 1;
  }
  return copied === 0 ? text : escaped + text.slice(copied);
}

/** Reads entities as an attribute does, since the text may be a link, in which `&copy=1` is a parameter. */
export function decodeEntities(html: string): string {
  return decodeHTMLAttribute(html);
}

/** Percent-encodes one ASCII character. */
export function percent(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
}

/** Whether a text has only the characters that never mean anything in a URL. */
export function isUnreserved(text: string): boolean {
  return !/[^\w.~-]/.test(text);
}

/** Percent-encodes all other characters. */
export function encodeComponent(text: string): string {
  if (isUnreserved(text)) return text;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, percent);
}
