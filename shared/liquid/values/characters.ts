import type { Context } from "../definitions.js";

// A strict render counts what a reader sees as one character, such as a flag or a letter with its accent.
// Shopify counts code points.

type Counting = Pick<Context, "strict" | "spend">;

const SURROGATE = /[\ud800-\udfff]/;
/** Nothing below the combining marks joins with its neighbour. */
const MAY_JOIN = /[\u0300-\uffff]/;
/** Intl.Segmenter takes quadratic time on long text, so it is given a piece at a time. */
const PIECE_LENGTH = 256;
/** How far to look back for the start of a character. A flag takes four units, so this is a multiple of four. */
const LONGEST_CHARACTER = 64;
const STEPS_PER_GRAPHEME = 5;

let segmenter: Intl.Segmenter | undefined;

/** The segmenter is slow to build, and most text never needs it. */
function segmentsOf(text: string): Intl.Segments {
  return (segmenter ??= new Intl.Segmenter("en", { granularity: "grapheme" })).segment(text);
}

function isOneUnitEach(text: string, { strict }: Counting): boolean {
  return !(strict ? MAY_JOIN : SURROGATE).test(text);
}

function graphemes(text: string, wanted: number, context: Counting): string[] {
  const found: string[] = [];
  let start = 0;
  while (start < text.length && found.length < wanted) {
    let end = Math.min(start + PIECE_LENGTH, text.length);
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    context.spend((end - start) * STEPS_PER_GRAPHEME);
    const piece = Array.from(segmentsOf(text.slice(start, end)), ({ segment }) => segment);
    // The last one may go on in the next piece.
    if (end < text.length && piece.length > 1) end -= piece.pop()?.length ?? 0;
    for (const grapheme of piece) found.push(...(grapheme === "\r\n" ? ["\r", "\n"] : [grapheme]));
    start = end;
  }
  return found;
}

/** The characters of a text: all of them, or at least the first `wanted`. */
export function characters(text: string, context: Counting, wanted = Infinity): string[] {
  if (context.strict && MAY_JOIN.test(text)) return graphemes(text, wanted, context);
  const head = text.slice(0, wanted * 2);
  context.spend(head.length >> 2);
  return Array.from(head);
}

export function characterCount(text: string, context: Counting): number {
  return isOneUnitEach(text, context) ? text.length : characters(text, context).length;
}

/** As `String.prototype.slice`, counting characters. */
export function sliceCharacters(text: string, start: number, end: number | undefined, context: Counting): string {
  if (isOneUnitEach(text, context)) return text.slice(start, end);
  const wanted = start >= 0 && end !== undefined && end >= 0 ? end : Infinity;
  return characters(text, context, wanted).slice(start, end).join("");
}

function isBetweenCharacters(text: string, at: number, context: Counting): boolean {
  if (at === 0 || at === text.length || (text.charCodeAt(at) < 0x300 && text.charCodeAt(at - 1) < 0x300)) return true;
  const start = Math.max(0, at - LONGEST_CHARACTER);
  context.spend(STEPS_PER_GRAPHEME * 2);
  return segmentsOf(text.slice(start, at + 2)).containing(at - start)?.index === at - start;
}

/** As `String.prototype.split`, but in a strict render a match may not be part of a character. */
export function splitWhole(text: string, target: string, context: Counting): string[] {
  if (!context.strict || !MAY_JOIN.test(text)) return text.split(target);
  const pieces: string[] = [];
  let done = 0;
  for (let at = text.indexOf(target); at >= 0; at = text.indexOf(target, Math.max(done, at + 1))) {
    if (!isWholeMatch(text, at, target, context)) continue;
    pieces.push(text.slice(done, at));
    done = at + target.length;
  }
  return [...pieces, text.slice(done)];
}

function isWholeMatch(text: string, at: number, target: string, context: Counting): boolean {
  return isBetweenCharacters(text, at, context) && isBetweenCharacters(text, at + target.length, context);
}

/** Where the first or the last match starts, under the rule of `splitWhole`, or -1. */
export function findWhole(text: string, target: string, isLast: boolean, context: Counting): number {
  let at = isLast ? text.lastIndexOf(target) : text.indexOf(target);
  while (at >= 0 && context.strict && !isWholeMatch(text, at, target, context)) {
    if (isLast) at = at === 0 ? -1 : text.lastIndexOf(target, at - 1);
    else at = text.indexOf(target, at + 1);
  }
  return at;
}

/** Counts a search of one text for another, which at worst compares all of the second at each place. */
export function spendOnSearch(text: string, wanted: string, context: Counting): void {
  context.spend((text.length >> 4) + Math.floor((Math.max(0, text.length - wanted.length) * wanted.length) / 256));
}

/** Ruby strips ASCII white space and NUL only, so a no-break space stays. */
function isSpace(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13) || code === 0;
}

export function stripStart(text: string): string {
  let start = 0;
  while (isSpace(text.charCodeAt(start))) start++;
  return text.slice(start);
}

export function stripEnd(text: string): string {
  let end = text.length;
  while (isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(0, end);
}
