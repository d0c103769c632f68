import { hasUnsafeScheme } from "../../liquid/escaping/links.js";
import { Refusal, type Reader } from "./run.js";

const BREAKS_AND_CONTROLS = /[\p{Cc}\u2028\u2029]+/gu;
export const BLANK = new Refusal("bad_value", "is blank", "Give it some fixed text, or a fallback that is not empty.");

/** The start of a value, for a message about it. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60).toWellFormed()}…` : text);
}

export function trimmed(text: string): string | undefined {
  return text.trim() || undefined;
}

/** Text for a header, where a line break would start another. */
export function oneLine(text: string): string | undefined {
  return trimmed(text.replace(BREAKS_AND_CONTROLS, " "));
}

export function required<Value>(read: Reader<Value>): Reader<Value> {
  return (text) => read(text) ?? BLANK;
}

export function atMost(characters: number, read: Reader<string>): Reader<string> {
  return (text) => {
    const value = read(text);
    if (typeof value !== "string" || value.length <= characters) return value;
    return tooLarge(value.length, characters, "characters");
  };
}

export function tooLarge(size: number, limit: number, unit: string): Refusal {
  const [found, most] = [size, limit].map((count) => count.toLocaleString("en"));
  const hint = "Shorten it, or cut long values with the truncate filter.";
  return new Refusal("too_large", `is ${found} ${unit}, and the limit is ${most}`, hint);
}

function urlReader(start: RegExp, example: string): Reader<string> {
  return (text) => {
    const url = text.trim();
    if (url === "") return undefined;
    const isUrl = start.test(url) && !/[\s\p{Cc}]/u.test(url) && (url.startsWith("/") || URL.canParse(url));
    if (isUrl && !hasUnsafeScheme(url)) return url;
    return new Refusal("bad_value", `is not a URL: ${quoted(url)}`, `It must start like ${example}.`);
  };
}

export const webUrl = urlReader(/^https?:\/\/[^/]/i, "https://example.com");
/** A web address, or a link into an app. */
export const appUrl = urlReader(
  /^([a-z][a-z\d+.-]*:\/\/|(mailto|tel|sms):)./i,
  "https://example.com or myapp://orders",
);
/** As `appUrl`, or a path within the application that shows the message. */
export const inAppUrl = urlReader(
  /^([a-z][a-z\d+.-]*:\/\/.|(mailto|tel|sms):.|\/(?![/\\]))/i,
  "https://example.com or /orders",
);

export const count: Reader<number> = (text) => {
  const digits = text.trim();
  if (digits === "") return undefined;
  return /^\d{1,9}$/.test(digits)
    ? Number(digits)
    : new Refusal("bad_value", `is not a whole number: ${quoted(digits)}`);
};

/** Seconds since the epoch. A time without a zone is refused, since it would be read in the host's. */
export const instant: Reader<number> = (text) => {
  const time = text.trim();
  if (time === "") return undefined;
  if (/^\d{1,11}$/.test(time)) return Number(time);
  if (/^\d{13}$/.test(time)) return Math.floor(Number(time) / 1000);
  const parsed = /^\d{4}-\d\d-\d\d[T ].*(Z|[+-]\d\d:?\d\d)$/.test(time) ? Date.parse(time) : NaN;
  if (!Number.isNaN(parsed)) return Math.floor(parsed / 1000);
  return new Refusal("bad_value", `is not a time: ${quoted(time)}`, 'Print it with | date: "%s".');
};
