import type { Attributes } from "../api/types.js";

export interface TriggerKey {
  key: string;
  /** Whether the template reads it as a list or an object, which a text field cannot hold. */
  nested: boolean;
}

/** The top-level keys of `trigger` among a contract's paths. */
export function triggerKeys(paths: readonly string[]): TriggerKey[] {
  const keys = new Map<string, boolean>();
  for (const path of paths) {
    const [, key, rest] = /^trigger\.([\w-]+)(.*)/.exec(path) ?? [];
    if (key) keys.set(key, Boolean(keys.get(key) || rest));
  }
  return [...keys].map(([key, nested]) => ({ key, nested }));
}

/** An empty field is missing data, so that the preflight reports it. The text "false" would pass a condition. */
export function withField(trigger: Attributes, key: string, text: string): Attributes {
  const value = text === "true" || text === "false" ? text === "true" : text;
  return Object.fromEntries(
    Object.entries({ ...trigger, [key]: value }).filter(([name]) => name !== key || text !== ""),
  );
}
