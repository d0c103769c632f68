import { decodeHTML } from "entities/decode";
import { liquidSpans, MASK, masked, unitsIn } from "./liquid.js";
import { escapeText, TAG, writeAttribute } from "./markup.js";
import { applyPatches, deletion, insertion, type Patch, type Range } from "./patch.js";

// The inside of a text or button, as the words that a reader sees. Each knows where it is written.

export type Format = "bold" | "italic" | "link";

/** An HTML element within the text. */
interface Span {
  name: string;
  open: Range;
  close?: Range;
}

export interface Piece extends Range {
  /** One character, or CHIP. */
  shown: string;
  /** Its offset in the shown text. */
  at: number;
  /** Liquid's logic and the ends of paragraphs outlast any edit. */
  locked: boolean;
  within: Span[];
}

export interface RichText extends Range {
  source: string;
  shown: string;
  pieces: Piece[];
}

/** A stretch of the shown text. */
export interface Selection {
  from: number;
  to: number;
}

/** Shown in the place of Liquid, or of an element such as an image. */
export const CHIP = "\ufffc";

const FORMATS: Record<string, Format> = { b: "bold", strong: "bold", i: "italic", em: "italic", a: "link" };
const PARAGRAPH = /^(p|div|h[1-6]|li|ul|ol|tr|td|th|table|blockquote)$/;
const VOID = /^(img|hr|input|wbr)$/;
const UNSEEN = String.raw`<!--[^]*?(?:-->|$)|<style\b[^]*?</style>|<script\b[^]*?</script>`;
const TOKEN = String.raw`(${UNSEEN})|${TAG}|(\r?\n[ \t\r\n]*)|&#?\w+;|[^]`;

export function readText(source: string, { start, end }: Range): RichText {
  const written = source.slice(start, end);
  const units = unitsIn(liquidSpans(written), { start: 0, end: written.length }) ?? [];
  const mask = masked(written, units);
  const text: RichText = { source, start, end, shown: "", pieces: [] };
  let within: Span[] = [];
  // The file's own line breaks and the ends of paragraphs show only between words.
  let gap: (Range & { shown: string }) | undefined;

  function add(range: Range, shown: string, locked = false): void {
    const before = gap;
    gap = undefined;
    const beginsLine = text.shown === "" || text.shown.endsWith("\n");
    if (before && !beginsLine && (before.shown === "\n" || shown !== "\n"))
      add(before, before.shown, before.shown === "\n");
    text.pieces.push({ start: range.start, end: range.end, shown, at: text.shown.length, locked, within });
    text.shown += shown;
  }

  const token = new RegExp(TOKEN, "giu");
  for (let match = token.exec(mask); match; match = token.exec(mask)) {
    const { 0: whole, 1: unseen, 2: slash, 3: tag, 5: lineBreak, index } = match;
    const unit = whole === MASK ? units.find((found) => found.start === index) : undefined;
    if (unit) token.lastIndex = unit.end;
    const range = { start: start + index, end: start + token.lastIndex };
    const name = tag?.toLowerCase();

    if (unit) add(range, CHIP, unit.name !== "");
    else if (lineBreak) gap ??= { ...range, shown: " " };
    else if (name === "br") add(range, "\n");
    else if (name && VOID.test(name)) add(range, CHIP);
    else if (name) {
      if (PARAGRAPH.test(name)) gap = { ...range, shown: "\n" };
      const opened = within.findLast((span) => span.name === name);
      if (!slash) within = [...within, { name, open: range }];
      else if (opened) {
        opened.close = range;
        within = within.filter((span) => span !== opened);
      }
    } else if (!unseen) add(range, decodeHTML(whole).replace(/[\r\n]/g, " "));
  }
  return text;
}

/** The same text once patches within it are applied. */
export function patched(text: RichText, patches: readonly Patch[]): RichText {
  const source = applyPatches(text.source, patches);
  return readText(source, { start: text.start, end: text.end + source.length - text.source.length });
}

export function formatsOf({ within }: Piece): Format[] {
  return within.flatMap(({ name }) => FORMATS[name] ?? []);
}

function piecesIn({ pieces }: RichText, { from, to }: Selection): Piece[] {
  return pieces.filter(({ at, locked }) => at >= from && at < to && !locked);
}

/** New words take the look of those before them, but do not lengthen a link. */
function insertionPoint({ source, pieces, start, end }: RichText, at: number): number {
  const before = pieces.findLast((piece) => piece.at < at);
  const after = pieces.find((piece) => piece.at >= at);
  if (!before || (before.locked && before.shown === "\n")) {
    return after?.start ?? start + (/^(\s*<[a-z][^<>{]*>)*/i.exec(source.slice(start, end))?.[0].length ?? 0);
  }
  const link = before.within.find((span) => span.name === "a" && !after?.within.includes(span));
  return link?.close?.end ?? before.end;
}

/** Replaces the selection with markup. Tags stay, but for formatting that is left with nothing in it. */
export function replaceWithMarkup(text: RichText, selection: Selection, markup: string): Patch[] {
  const removed = new Set(piecesIn(text, selection));
  const [first] = removed;
  const kept = text.pieces.filter((piece) => !removed.has(piece));
  const inUse = new Set([...kept, ...(first && markup ? [first] : [])].flatMap(({ within }) => within));
  const emptied = [...new Set([...removed].flatMap(({ within }) => within))].filter(
    (span) => !inUse.has(span) && span.name in FORMATS,
  );
  const patches = [
    ...(markup ? [insertion(first?.start ?? insertionPoint(text, selection.from), markup)] : []),
    ...[...removed].map(deletion),
    ...emptied.flatMap(withoutTags),
  ];
  return [...patches, ...escapesBefore(text, patches)];
}

/** A bare `{`, `<` or `&` must not join what now follows it, and become Liquid or HTML. */
function escapesBefore({ source, pieces }: RichText, patches: readonly Patch[]): Patch[] {
  const starts = new Set(patches.map(({ start }) => start));
  const covered = new Set(patches.flatMap(({ start, end }) => (end > start ? start : [])));
  return pieces
    .filter(({ start, end }) => starts.has(end) && !covered.has(start) && /^[{<&]$/.test(source.slice(start, end)))
    .map(({ start, end, shown }) => ({ start, end, text: escapeText(shown) }));
}

export function replaceText(text: RichText, selection: Selection, typed: string): Patch[] {
  return replaceWithMarkup(text, selection, escapeText(typed));
}

function withoutTags({ open, close }: Span): Patch[] {
  return close ? [deletion(open), deletion(close)] : [];
}

export function hasFormat(text: RichText, selection: Selection, format: Format): boolean {
  return piecesIn(text, selection).some((piece) => formatsOf(piece).includes(format));
}

/** Removes each stretch of this format that the selection touches. */
export function removeFormat(text: RichText, selection: Selection, format: Format): Patch[] {
  const spans = new Set(piecesIn(text, selection).flatMap(({ within }) => within));
  const patches = [...spans].filter(({ name }) => FORMATS[name] === format).flatMap(withoutTags);
  return [...patches, ...escapesBefore(text, patches)];
}

/** Wraps each run of the selection that has no tag in it, so that the tags always nest. */
export function addFormat(text: RichText, selection: Selection, format: Format, url = ""): Patch[] {
  const name = { bold: "b", italic: "i", link: "a" }[format];
  const open = `<${name}${format === "link" ? writeAttribute("href", url) : ""}>`;
  const pieces = piecesIn(text, selection).filter((piece) => !formatsOf(piece).includes(format));
  return pieces.flatMap(({ start, end }, index) => [
    ...(pieces[index - 1]?.end === start ? [] : [insertion(start, open)]),
    ...(pieces[index + 1]?.start === end ? [] : [insertion(end, `</${name}>`)]),
  ]);
}
