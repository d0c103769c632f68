import { isDeepStrictEqual } from "node:util";
import type { Attributes } from "../../core/vocabulary.js";

export function isAbsent(value: unknown): boolean {
  return value == null || (typeof value === "string" && value.trim() === "");
}

/** Lays changes over attributes, key by key. Returns the same object when nothing changes. */
export function mergeAttributes(stored: Attributes, changes: Attributes): Attributes {
  const differs = ([key, value]: [string, unknown]): boolean =>
    isAbsent(value) ? Object.hasOwn(stored, key) : !isDeepStrictEqual(stored[key], value);
  if (!Object.entries(changes).some(differs)) return stored;
  return withoutAbsent({ ...stored, ...changes });
}

export function withoutAbsent(attributes: Attributes): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => !isAbsent(value)));
}

/** Reads a switch as files and other systems write it. */
export function isYes(value: unknown): boolean {
  return typeof value !== "object" && /^(true|yes|1)$/i.test(String(value).trim());
}
