import { parseDocument } from "yaml";
import type { Problem } from "../api/types.js";
import { fileOf, type Span, spanOf } from "../editor/marks.js";
import type { Changes, Files } from "../templates/files.js";
import { leavesAt, setValue, spanInValue } from "./manifest.js";

/** Liquid's strings have no escapes, so text with both kinds of quote gets typographic apostrophes. */
export function quoted(text: string): string {
  if (!text.includes("'")) return `'${text}'`;
  return text.includes('"') ? `'${text.replaceAll("'", "’")}'` : `"${text}"`;
}

/** Straight after the key when it starts the output, so that later filters still apply; else at the output's end. */
function insertionPoint(text: string, { from, to }: Span): number | undefined {
  const before = text.slice(0, from);
  if (before.lastIndexOf("{{") <= before.lastIndexOf("}}")) return undefined;
  if (/\{\{-?\s*$/.test(before) && /^\s*(\||-?\}\})/.test(text.slice(to))) return to;
  const end = text.slice(from).search(/\s*-?\}\}/);
  return end < 0 ? undefined : from + end;
}

function insertAll(text: string, spans: Span[], filter: string): string {
  const points = new Set(spans.flatMap((span) => insertionPoint(text, span) ?? []));
  return [...points]
    .sort((a, b) => b - a)
    .reduce((result, at) => result.slice(0, at) + filter + result.slice(at), text);
}

/** Edits the values rather than the file's text, so that the fallback's quotes cannot end a YAML string. */
function insertInYaml(source: string, spans: Span[], filter: string): string {
  return leavesAt(parseDocument(source), []).reduce((result, { path, node }) => {
    const inside = spans.flatMap((span) => spanInValue(source, node, span) ?? []);
    const value = insertAll(String(node.value), inside, filter);
    return value === node.value ? result : setValue(result, path, value);
  }, source);
}

/** Adds a `default` wherever the problems point into a `{{ }}`. Gives no changes when none does. */
export function addFallback(files: Files, problems: readonly Problem[], fallback: string): Changes {
  const filter = ` | default: ${quoted(fallback)}`;
  const changes: Changes = {};
  for (const [path, text] of Object.entries(files)) {
    const spans = problems.flatMap((problem) => (fileOf(problem) === path ? (spanOf(text, problem) ?? []) : []));
    if (spans.length === 0) continue;
    const fixed = path.endsWith(".yaml") ? insertInYaml(text, spans, filter) : insertAll(text, spans, filter);
    if (fixed !== text) changes[path] = fixed;
  }
  return changes;
}
