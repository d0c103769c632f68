import type { Attributes } from "../api/types.js";

export type ParsedObject = { value: Attributes; error?: undefined } | { value?: undefined; error: Error };

export function isObject(value: unknown): value is Attributes {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Blank text is an empty object. */
export function parseObject(text: string): ParsedObject {
  try {
    const value: unknown = JSON.parse(text.trim() || "{}");
    return isObject(value) ? { value } : { error: new Error('Give a JSON object, such as { "name": "value" }.') };
  } catch (error) {
    return { error: new Error(`This is not valid JSON. ${(error as Error).message}.`) };
  }
}
