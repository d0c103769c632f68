import { DearlyError, messageOf } from "./errors.js";
import { readTextFile } from "./text.js";
import type { Attributes } from "./vocabulary.js";

/** How deeply lists and objects may nest in users' data. */
export const MAX_DEPTH = 32;

export function isAttributes(value: unknown): value is Attributes {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Reads a file that holds one JSON object, such as trigger data. */
export async function readJsonObject(path: string): Promise<Attributes> {
  return parseJsonObject(await readTextFile(path), path);
}

/** Like `readJsonObject`, for text in hand. A syntax error comes with one problem that has its line and column. */
export function parseJsonObject(text: string, file: string): Attributes {
  let value: unknown;
  try {
    value = parseJson(text);
  } catch (cause) {
    throw syntaxError(text, file, cause);
  }
  if (!isAttributes(value)) {
    throw new DearlyError("invalid_input", `${file} must hold one JSON object, such as { "name": "value" }.`);
  }
  return storable(value);
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** `JSON.parse`, except that a whole number too long for a double, such as an id, keeps its digits as text. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!/\d{16}/.test(text)) return value;
  const isTooLong = (token: string): boolean => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (isTooLong(token) ? `"${token}"` : token)));
}

function syntaxError(text: string, file: string, cause: unknown): DearlyError {
  const offset = faultOffset(text);
  const lines = text.slice(0, offset).split("\n");
  const [line, column] = [lines.length, (lines.at(-1)?.length ?? 0) + 1];
  const message = offset < text.length ? `unexpected ${JSON.stringify(text[offset])}` : "it ends too soon";
  const hint = "JSON takes straight double quotes, no comments, and no comma after the last item.";
  return new DearlyError("invalid_input", `${file}:${line}:${column} is not valid JSON: ${message}. ${hint}`, {
    problems: [{ code: "invalid_json", message: `Not valid JSON: ${message}`, hint, file, line, column }],
    cause,
  });
}

/** V8 gives no position for some faults, so this searches for the longest start of the text that is only unfinished. */
function faultOffset(text: string): number {
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (couldContinue(text.slice(0, middle))) low = middle;
    else high = middle - 1;
  }
  return low;
}

function couldContinue(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return message.startsWith("Unexpected end") || Number(/at position (\d+)/.exec(message)?.[1]) >= start.length;
  }
}

/** Text that PostgreSQL accepts: NUL characters are dropped, and half a surrogate pair becomes U+FFFD. */
export function storableText(text: string): string {
  return (text.includes("\0") ? text.replaceAll("\0", "") : text).toWellFormed();
}

/** A copy of JSON data with storable text and no `__proto__` key. Throws if it nests deeper than `maxDepth`. */
export function storable<Value>(value: Value, maxDepth = MAX_DEPTH): Value {
  function copy(item: unknown, depth: number): unknown {
    if (typeof item === "string") return storableText(item);
    if (typeof item !== "object" || item === null || item instanceof Date) return item;
    if (depth >= maxDepth) {
      throw new DearlyError("invalid_input", `The data nests more than ${maxDepth} levels deep. Flatten it.`);
    }
    if (Array.isArray(item)) return item.map((element) => copy(element, depth + 1));
    const result: Attributes = {};
    for (const [written, element] of Object.entries(item)) {
      const key = storableText(written);
      if (key !== "__proto__") result[key] = copy(element, depth + 1);
    }
    return result;
  }
  return copy(value, 0) as Value;
}

/** `JSON.stringify` for PostgreSQL. What that refuses is rare, so it is looked for before any copy is made. */
export function storableJson(value: unknown): string {
  const json = JSON.stringify(value);
  return /\\u(0000|d[89a-f])/.test(json) ? JSON.stringify(storable(value, Infinity)) : json;
}
