import {
  type Document,
  isCollection,
  isMap,
  isScalar,
  isSeq,
  parseDocument,
  type Scalar,
  type ToStringOptions,
} from "yaml";
import type { Span } from "../editor/marks.js";

// Reads and edits template.yaml in place, so that its comments and layout outlive the studio's forms.

export type KeyPath = readonly (string | number)[];

export interface Leaf {
  path: KeyPath;
  node: Scalar;
}

const LAYOUT: ToStringOptions = {
  lineWidth: 0,
  defaultKeyType: "PLAIN",
  defaultStringType: "QUOTE_DOUBLE",
  doubleQuotedAsJSON: true,
};

export function keysAt(manifest: Document, path: KeyPath): string[] {
  const node = manifest.getIn(path, true);
  return isMap(node) ? node.items.map(({ key }) => String(key)) : [];
}

/** Every piece of text at or below a key. */
export function leavesAt(manifest: Document, path: KeyPath): Leaf[] {
  const node = manifest.getIn(path, true);
  if (isScalar(node)) return typeof node.value === "string" ? [{ path, node }] : [];
  const keys = isSeq(node) ? [...node.items.keys()] : keysAt(manifest, path);
  return keys.flatMap((key) => leavesAt(manifest, [...path, key]));
}

export function setValue(source: string, path: KeyPath, value: unknown): string {
  const manifest = parseDocument(source);
  const node = manifest.getIn(path, true);
  if (
    typeof value === "string" &&
    isScalar(node) &&
    node.value != null &&
    node.range &&
    !node.type?.startsWith("BLOCK")
  ) {
    return source.slice(0, node.range[0]) + JSON.stringify(value) + source.slice(node.range[1]);
  }
  // A block cannot always keep spaces that start its text or fill a line.
  if (isScalar(node) && /^\s|\n[ \t]+(\n|$)/.test(String(value))) node.type = "QUOTE_DOUBLE";
  // A key with nothing after it holds null, below which nothing can be set.
  for (let depth = 1; depth < path.length; depth++) {
    const parent = path.slice(0, depth);
    if (!isCollection(manifest.getIn(parent, true))) manifest.setIn(parent, manifest.createNode({}));
  }
  manifest.setIn(path, typeof value === "string" ? value : manifest.createNode(value));
  return manifest.toString(LAYOUT);
}

export function removeValue(source: string, path: KeyPath): string {
  const manifest = parseDocument(source);
  if (!manifest.hasIn(path)) return source;
  manifest.deleteIn(path);
  return manifest.toString(LAYOUT);
}

/**
 * Moves a span from the file into a value. Quotes, escapes and folded lines make the offsets differ, so it finds the
 * same occurrence of the same text. A span that it cannot find takes the whole value.
 */
export function spanInValue(source: string, node: Scalar, span: Span): Span | undefined {
  const [start = 0, end = 0] = node.range ?? [];
  if (span.from < start || span.from >= end) return undefined;
  const value = String(node.value);
  const text = source.slice(span.from, span.to);
  const earlier = source.slice(start, span.from).split(text).length - 1;
  const pieces = value.split(text);
  if (!text || pieces.length <= earlier + 1) return { from: 0, to: value.length };
  const from = pieces.slice(0, earlier + 1).join(text).length;
  return { from, to: from + text.length };
}
