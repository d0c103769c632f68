import { createRequire } from "node:module";
import type * as Cheerio from "cheerio/slim";
import type { Document, Element } from "../html/tree.js";
import type { Declaration, Rule } from "./parse.js";

const require = createRequire(import.meta.url);

/** In pixels. Narrower screens' rules mostly swap in a second copy of the same words. */
const SCREEN_WIDTH = 1024;
const PIXELS_IN_EM = 16;

/** Finds elements by selector. Most emails need none, so the library is loaded on first use. */
export function selectorEngine(document: Document): Cheerio.CheerioAPI {
  return (require("cheerio/slim") as typeof Cheerio).load(document);
}

/** Whether a media query holds on a desktop's screen. */
export function holdsOnScreen(queries: string): boolean {
  const holds = (condition: string): boolean => {
    const [, side, size, unit] =
      /^\(\s*(min|max)-(?:device-)?width\s*:\s*([\d.]+)(px|r?em)?\s*\)$/.exec(condition) ?? [];
    if (!side) return /^(only\s+)?(screen|all)$|^$/.test(condition);
    const pixels = Number(size) * (unit?.endsWith("em") ? PIXELS_IN_EM : 1);
    return side === "min" ? SCREEN_WIDTH >= pixels : SCREEN_WIDTH <= pixels;
  };
  return queries.split(",").some((written) => {
    const [, not, query = ""] = /^(not\s+)?([^]*)$/.exec(written.trim().toLowerCase()) ?? [];
    return query.split(/\s+and\s+/).every(holds) === (not === undefined);
  });
}

function specificityOf(selector: string): number {
  const bare = selector.replace(/\[[^\]]*\]/g, ".a").replace(/:where\([^)]*\)|:(?:not|is|has)\b|\([\dn+ -]*\)/g, "");
  const count = (pattern: RegExp): number => bare.match(pattern)?.length ?? 0;
  return count(/#/g) * 1e6 + count(/[.:]/g) * 1e3 + count(/(?:^|[\s>+~(])[a-z]/gi);
}

/** The declarations that rules give each element, the weakest first, whether important or not. */
export function matchRules(document: Document, rules: readonly Rule[]): Map<Element, Declaration[]> {
  const matched = new Map<Element, Declaration[]>();
  if (rules.length === 0) return matched;
  const select = selectorEngine(document);
  const elementsOf = (selector: string): Element[] => {
    try {
      return select.root().find(selector).toArray();
    } catch {
      // A selector for one mail client, or for a pseudo-element.
      return [];
    }
  };
  for (const rule of rules.toSorted((a, b) => specificityOf(a.selector) - specificityOf(b.selector))) {
    for (const element of elementsOf(rule.selector)) {
      matched.set(element, [...(matched.get(element) ?? []), ...rule.declarations]);
    }
  }
  return matched;
}
