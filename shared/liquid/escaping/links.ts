import { BadValue } from "../problems.js";
import { percent } from "./encoders.js";

export const UNSAFE_SCHEMES = ["javascript", "vbscript", "livescript", "data"];

/** In these, a plus sign is itself and not a space (RFC 6068, RFC 5724). */
export const MESSAGE_SCHEMES = ["mailto:", "sms:"];

export function isMessageLink(url: string): boolean {
  return MESSAGE_SCHEMES.some((scheme) => url.trimStart().slice(0, scheme.length).toLowerCase() === scheme);
}

/** Browsers skip spaces and control characters before a scheme, and tabs and line breaks within it. */
const UNSAFE_START = new RegExp(
  `^[\\0- ]*(?:${UNSAFE_SCHEMES.map((scheme) => [...scheme, ":"].join("[\\t\\n\\r]*")).join("|")})`,
  "i",
);

export function hasUnsafeScheme(url: string): boolean {
  return UNSAFE_START.test(url);
}

export function unsafeLink(): BadValue {
  return new BadValue("would make a link that runs a script or carries data", {
    hint: "Links from data may not start with javascript:, vbscript: or data:.",
  });
}

/** Encodes the characters that may not stand in a URL, and leaves its structure and its escapes alone. */
export function normalizeUrl(url: string): string {
  return url.replace(/[^!-\uffff]|["<>\\`\x7f]/g, percent);
}
