import type { Attributes } from "../api/types.js";
import { formatValue } from "../format/text.js";

export interface ProfileRow {
  key: string;
  text: string;
  isNew?: boolean;
}

/** An id is changed only by merging two people. */
export function rowsOf(attributes: Attributes): ProfileRow[] {
  const keys = [...new Set(["email", ...Object.keys(attributes).sort()])].filter((key) => key !== "id");
  return keys.map((key) => ({ key, text: formatValue(attributes[key]) }));
}

/** What was edited. A value keeps its type, and null removes one. It throws if a row cannot be understood. */
export function changesOf(before: Attributes, rows: readonly ProfileRow[]): Attributes {
  const changes: [string, unknown][] = [];
  for (const { key: typed, text, isNew } of rows) {
    const key = isNew ? typed.trim() : typed;
    const old = Object.hasOwn(before, key) ? before[key] : undefined;
    if (isNew && key === "" && text.trim() !== "") throw new Error(`Give “${text}” a name.`);
    if (isNew && old !== undefined) throw new Error(`They have ${key} already. Change that field instead.`);
    if (text !== formatValue(old)) changes.push([key, text.trim() === "" ? null : valueOf(key, text.trim(), old)]);
  }
  return Object.fromEntries(changes);
}

function valueOf(key: string, text: string, old: unknown): unknown {
  if (typeof old === "string") return text;
  // The text "false" would pass a condition.
  if (old === undefined) return /^(true|false)$/.test(text) ? text === "true" : text;
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === typeof old) return value;
  } catch {
    // Said below.
  }
  const kind = typeof old === "number" ? "a number" : typeof old === "boolean" ? "true or false" : "valid JSON";
  throw new Error(`${key} must stay ${kind}, as in ${formatValue(old)}.`);
}
