import { isAttributes } from "../../core/json-file.js";
import type { KeyPath } from "../../core/schema-issues.js";
import type { Attributes } from "../../core/vocabulary.js";
import type { FieldCompiler } from "./compiler.js";
import { quoted } from "./readers.js";
import { absent, Refusal, type Field, type Reader, type Run } from "./run.js";

/** Text that is one value passed through `json`, which asks for the value itself: a number, a list, an object. */
const JSON_OUTPUT = /^\s*\{\{(?:(?!\}\})[^])*\|\s*(?:json|to_json|jsonify)\s*-?\}\}\s*$/;

/** JSON whose texts are each rendered on their own, so that no value can change its structure. */
export function jsonField(compiler: FieldCompiler, path: KeyPath, setting: unknown): Field<unknown> {
  if (typeof setting === "string") {
    if (JSON_OUTPUT.test(setting)) return compiler.field(path, setting, readJson);
    return compiler.field(path, setting, (text) => text, { escape: "text" });
  }
  if (isAttributes(setting)) return objectField(compiler, path, setting);
  if (!Array.isArray(setting)) return () => setting;
  const items = setting.map((item, at) => jsonField(compiler, [...path, at], item));
  return (run) => items.map((item) => item(run));
}

export function objectField(compiler: FieldCompiler, path: KeyPath, setting?: Attributes): Field<Attributes> {
  if (setting === undefined) return absent;
  for (const key of Object.keys(setting).filter((name) => /\{[{%]/.test(name))) {
    const problem = { code: "invalid_value", message: "A key cannot hold Liquid", hint: "Put it in the key's value." };
    compiler.report(path.join("."), { ...problem, ...compiler.placeOf([...path, key]) });
  }
  const entries = Object.entries(setting).map(
    ([key, value]) => [key, jsonField(compiler, [...path, key], value)] as const,
  );
  return (run) => Object.fromEntries(entries.map(([key, field]) => [key, field(run)]));
}

/** A header that renders blank is left out. */
export function headersField(
  compiler: FieldCompiler,
  setting: Attributes | undefined,
  read: Reader<string>,
): (run: Run) => Record<string, string> {
  const fields = Object.entries(setting ?? {}).map(
    ([name, value]) => [name, compiler.field(["headers", name], value, read)] as const,
  );
  return (run) => {
    const headers: Record<string, string> = {};
    for (const [name, field] of fields) {
      const value = field(run);
      if (value !== undefined) headers[name] = value;
    }
    return headers;
  };
}

function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return new Refusal("bad_value", `is not JSON: ${quoted(text)}`);
  }
}

export function jsonBytes(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}
