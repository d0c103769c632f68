import { type Document, isMap, isScalar, isSeq, parseDocument, type YAMLSeq } from "yaml";
import type { Attributes } from "../../api/types.js";
import { isObject } from "../../editor/json-object.js";
import type { KeyPath } from "../../workbench/manifest.js";

// Reads and edits a campaign's YAML in place, so that its comments, and what the forms do not know, outlive an edit.

/** Nothing if the text is not a mapping, or has an alias that loops. */
export function readCampaign(source: string): Attributes | undefined {
  try {
    const document = parseDocument(source, { merge: true });
    const value: unknown = JSON.parse(JSON.stringify(document.toJS()));
    return document.errors.length === 0 && isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function valueAt(value: unknown, path: KeyPath): unknown {
  return path.reduce(
    (inner, key) => (typeof inner === "object" && inner !== null ? (inner as Attributes)[key] : undefined),
    value,
  );
}

export function listOf(value: unknown): Attributes[] {
  return Array.isArray(value) ? value.map((item: unknown) => (isObject(item) ? item : {})) : [];
}

/** A copy with one value changed, which shares all else. A mapping that is left empty is removed. */
export function withValue(outer: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  if (key === undefined) return value;
  const inner = withValue(valueAt(outer, [key]), rest, value);
  if (Array.isArray(outer)) return outer.with(Number(key), inner);
  const entries = Object.entries({ ...(isObject(outer) ? outer : {}), [key]: inner }).filter(
    ([, kept]) => kept !== undefined,
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function insertStep(source: string, path: KeyPath, step: Attributes): string {
  return edit(source, (document) => {
    const steps = stepsAround(document, path);
    if (steps.items.length === 0) steps.flow = false;
    steps.items.splice(Number(path.at(-1)), 0, document.createNode(step, { aliasDuplicateObjects: false }));
  });
}

export function removeStep(source: string, path: KeyPath): string {
  return edit(source, (document) => {
    const steps = stepsAround(document, path);
    steps.items.splice(Number(path.at(-1)), 1);
    if (steps.items.length === 0) steps.flow = true;
  });
}

export function moveStep(source: string, path: KeyPath, by: 1 | -1): string {
  return edit(source, (document) => {
    const { items } = stepsAround(document, path);
    const place = Number(path.at(-1));
    items.splice(place + by, 0, ...items.splice(place, 1));
  });
}

/** Writes only what differs between two values. */
export function change(source: string, path: KeyPath, before: unknown, after: unknown): string {
  return edit(source, (document) =>
    path.length === 0
      ? patch(document, document.contents, before, after)
      : document.setIn(path, patch(document, own(document.getIn(path, true)), before, after)),
  );
}

const SHARED = "This part of the file is shared by a YAML alias. Change it under YAML.";

function own<Node>(node: Node | undefined): Node {
  if (!isMap(node) && !isSeq(node)) throw new Error(SHARED);
  return node;
}

function stepsAround(document: Document, path: KeyPath): YAMLSeq {
  const list = path.slice(0, -1);
  const found = document.getIn(list, true);
  if (found === undefined || isScalar(found))
    own(document.getIn(list.slice(0, -1), true) as YAMLSeq).set("steps", document.createNode([]));
  const steps = own(document.getIn(list, true) as YAMLSeq);
  // A comment above the first step is read as the list's, and must stay with its step.
  const [first] = steps.items;
  if (steps.commentBefore && isMap(first))
    [first.commentBefore, steps.commentBefore] = [steps.commentBefore, undefined];
  return steps;
}

/** Gives the node that stands for `after`, which is the same one if it can be. */
function patch(document: Document, node: unknown, before: unknown, after: unknown): unknown {
  if (JSON.stringify(before) === JSON.stringify(after)) return node;
  if (isMap(node) && isObject(before) && isObject(after)) {
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
      if (before[key] === after[key]) continue;
      const place = node.items.findIndex((pair) => String(pair.key) === key);
      const pair = node.items[place];
      if (after[key] === undefined) removePair(node.items, place);
      else if (pair) pair.value = patch(document, pair.value, before[key], after[key]);
      else {
        const steps = node.items.findIndex((other) => String(other.key) === "steps");
        node.items.splice(steps < 0 ? Infinity : steps, 0, document.createPair(key, after[key], { flow: true }));
      }
    }
    return node;
  }
  if (isSeq(node) && Array.isArray(after) && after.every(isObject)) {
    const items = listOf(before);
    node.items = after.map((item, index) => {
      const place = formerPlace(items, after, index);
      return place < 0 ? document.createNode(item) : patch(document, node.items[place], items[place], item);
    });
    return node;
  }
  if (isScalar(node) && typeof after !== "object")
    return Object.assign(node, { value: after, type: typeof after === "string" ? node.type : undefined });
  const { comment } = (node ?? {}) as { comment?: string };
  return Object.assign(document.createNode(after, { flow: true }), { comment });
}

/** An arm is known by its steps, which its form leaves alone. Any other item that was edited is known by its place. */
function formerPlace(before: Attributes[], after: Attributes[], index: number): number {
  const item = after[index];
  const place = before.findIndex((old) => old === item || (old.steps !== undefined && old.steps === item?.steps));
  const old = before[index];
  return place < 0 && old && old.steps === undefined && !after.includes(old) ? index : place;
}

/** A comment above a key may be about those below it too. */
function removePair(pairs: { key: unknown }[], place: number): void {
  if (place < 0) throw new Error(SHARED);
  const [removed, next] = [pairs.splice(place, 1)[0]?.key, pairs[place]?.key];
  if (isScalar(removed) && isScalar(next) && removed.commentBefore)
    next.commentBefore = [removed.commentBefore, next.commentBefore].filter(Boolean).join("\n");
}

/** Lines that the edit did not touch keep their own spacing. */
function edit(source: string, apply: (document: Document) => unknown): string {
  const layout = { lineWidth: 0, indentSeq: !/^steps:.*\n(?:\s*#.*\n)*- /m.test(source) };
  const document = parseDocument(source);
  const bare = (line: string): string => line.replace(/(?<=\S)\s+/g, "");
  const originals = new Map(source.split("\n").map((line) => [bare(line), line]));
  const asWritten = new Set(source.split("\n"));
  const untouched = new Set(document.toString(layout).split("\n"));
  apply(document);
  const lines = document.toString(layout).split("\n");
  const restored = lines
    .map((line) => (untouched.has(line) && !asWritten.has(line) ? (originals.get(bare(line)) ?? line) : line))
    .join("\n");
  const isSame = JSON.stringify(readCampaign(restored)) === JSON.stringify(readCampaign(lines.join("\n")));
  return isSame ? restored : lines.join("\n");
}
