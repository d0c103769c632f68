import { parse } from "parse5";
import { adapter, type Htmlparser2TreeAdapterMap } from "parse5-htmlparser2-tree-adapter";
import { escapeHtml } from "../../../liquid/escaping/encoders.js";
import { MARK } from "../../syntax/marks.js";

export type Document = Htmlparser2TreeAdapterMap["document"];
export type Element = Htmlparser2TreeAdapterMap["element"];
export type Node = Htmlparser2TreeAdapterMap["node"];

export const { isElementNode, isTextNode, isCommentNode } = adapter;

export interface Tree {
  document: Document;
  /** The parser moved something that was out of place from one side of a cut to the other. */
  movesAcrossCut: boolean;
}

/** Parses HTML as a browser does. With `located`, each node knows its offsets. */
export function parseHtml(html: string, { located = false } = {}): Tree {
  let movesAcrossCut = false;
  const hasCuts = html.includes(`${MARK}c`);
  const moveOver = (node: Node): void => {
    movesAcrossCut ||=
      hasCuts && [...descendants(node)].some((inner) => isCommentNode(inner) && inner.data.includes(MARK));
  };
  // The parser calls these only to move what a table cannot hold, and to untangle tags that overlap.
  const treeAdapter: typeof adapter = {
    ...adapter,
    insertBefore(parent, node, table) {
      moveOver(table);
      adapter.insertBefore(parent, node, table);
    },
    insertTextBefore(parent, text, table) {
      moveOver(table);
      adapter.insertTextBefore(parent, text, table);
    },
    detachNode(node) {
      moveOver(node);
      adapter.detachNode(node);
    },
  };
  const document = parse<Htmlparser2TreeAdapterMap>(html, {
    treeAdapter,
    scriptingEnabled: false,
    sourceCodeLocationInfo: located,
  });
  return { document, movesAcrossCut };
}

/** A node and all that it holds, in the order of the document. */
export function* descendants(root: Node): Generator<Node> {
  const waiting = [root];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    yield node;
    if ("children" in node) for (const child of node.children.toReversed()) waiting.push(child);
  }
}

export function styleSheetsOf(document: Document): { css: string; attributes: Element["attribs"] }[] {
  return [...descendants(document)].flatMap((node) => {
    if (!isElementNode(node) || node.name !== "style") return [];
    return {
      css: node.children.map((child) => (isTextNode(child) ? child.data : "")).join(""),
      attributes: node.attribs,
    };
  });
}

export function isInQuirksMode(document: Document): boolean {
  return document["x-mode"] === "quirks";
}

/** The least HTML that leads to the inside of a node: the start tags of all that is open there. */
export function startTagsAbove(node: Node | null): string {
  let tags = "";
  for (let above = node; above; above = above.parent) {
    if (isElementNode(above)) {
      const attributes = Object.entries(above.attribs).map(([name, value]) => ` ${name}="${escapeHtml(value)}"`);
      tags = `<${above.name}${attributes.join("")}>${tags}`;
    } else if ("children" in above && !isInQuirksMode(above as Document)) tags = `<!doctype html>${tags}`;
  }
  return tags;
}
