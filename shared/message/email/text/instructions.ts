import { Tokenizer } from "htmlparser2";
import { VOID_ELEMENTS } from "../html/markup.js";
import { CUT, partsOf, type Parts } from "../html/placeholders.js";

/** What separates two pieces of text. Where several meet, the widest wins. */
export const Gap = { none: 0, space: 1, line: 2, paragraph: 3 } as const;

/** How the text at a place is shown. */
export type Mode = "flowing" | "preformatted" | "hidden";

/** One instruction to the writer of the text part. */
export type Move =
  | { kind: "words"; text: string }
  | { kind: "gap"; width: number }
  | { kind: "line-break" | "link-end" | "list-end" | "item" | "raised" | "picture" }
  | { kind: "value"; slot: number; mode: Mode }
  | { kind: "link"; href: Parts }
  | { kind: "list"; ordered: boolean };

/** The moves up to one cut in the HTML, and how what is printed at that cut is shown. */
export interface Passage {
  moves: Move[];
  mode: Mode;
}

const PARAGRAPHS =
  /^(p|div|h[1-6]|table|ul|ol|dl|blockquote|pre|hr|section|article|header|footer|main|nav|aside|center|address|figure)$/;
const LINES = /^(tr|li|dt|dd|caption|figcaption)$/;
const CELLS = /^(td|th)$/;
/** Unmarked, an old price would read as the price. */
const STRUCK_OUT = /^(s|del|strike)$/;
const NEVER_SHOWN = /^(title|style|script|template)$/;
const WHITE_SPACE = /[ \t\r\n\f]+/g;
/** Spacers are made of these. */
const INVISIBLE = /^(?:\s|\u200b|\u200c|\u034f|\u00ad)*$/;

/** Reads HTML, which may hold placeholders, as moves. Gives a passage for each cut, and one for what follows the last. */
export function passagesOf(html: string): Passage[] {
  const reader = new Reader();
  let [name, attribute, value] = ["", "", ""];
  let attributes = new Map<string, string>();
  const ignore = (): void => undefined;
  const tokenizer = new Tokenizer(
    {},
    {
      ontext: (start, end) => reader.text(html.slice(start, end)),
      ontextentity: (code) => reader.text(String.fromCodePoint(code)),
      onopentagname(start, end) {
        name = html.slice(start, end).toLowerCase();
        attributes = new Map();
      },
      onattribname: (start, end) => ([attribute, value] = [html.slice(start, end).toLowerCase(), ""]),
      onattribdata: (start, end) => (value += html.slice(start, end)),
      onattribentity: (code) => (value += String.fromCodePoint(code)),
      onattribend: () => attributes.set(attribute, value),
      onopentagend: () => reader.open(name, attributes),
      onselfclosingtag: () => reader.open(name, attributes),
      onclosetag: (start, end) => reader.close(html.slice(start, end).toLowerCase()),
      oncomment: (start, end) => reader.comment(html.slice(start, end)),
      oncdata: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: ignore,
    },
  );
  tokenizer.write(html);
  tokenizer.end();
  return reader.finish();
}

/** Whether these moves have words or a picture, whatever their values are. */
export function shows({ moves }: Passage): boolean {
  return moves.some((move) => move.kind === "picture" || (move.kind === "words" && move.text.trim() !== ""));
}

export function showsAnything(html: string): boolean {
  return passagesOf(html).some(shows);
}

/** A quick way to tell that most HTML shows something. */
export function startsWithWords(html: string): boolean {
  return /^[^<&]*?[\p{L}\p{N}]/u.test(html);
}

/** An image that counts who opens the email, or holds a gap open. */
function isPixel(attributes: Map<string, string>): boolean {
  const style = attributes.get("style") ?? "";
  const isThin = (side: string): boolean => /^\s*[01](?:px)?\s*$/.test(attributes.get(side) ?? "");
  return (
    isThin("width") || isThin("height") || /(?<![\w-])(?:width|height)\s*:\s*[01](?:px)?\s*(?:[;!]|$)/i.test(style)
  );
}

function hasBackdrop(attributes: Map<string, string>): boolean {
  const url = attributes.get("background") ?? attributes.get("background-url");
  return Boolean(url) || /url\(/i.test(attributes.get("style") ?? "");
}

/** Turns tags and text into moves. It needs no tree, since a link may open in printed markup and close in fixed. */
class Reader {
  private readonly passages: Passage[] = [];
  private moves: Move[] = [];
  private pendingText = "";
  private hiddenBy: { name: string; depth: number } | undefined;
  private isPreformatted = false;

  text(text: string): void {
    this.pendingText += text;
  }

  comment(text: string): void {
    this.flush();
    this.read(text, "hidden");
  }

  open(name: string, attributes: Map<string, string>): void {
    this.flush();
    if (this.hiddenBy) {
      if (this.hiddenBy.name === name) this.hiddenBy.depth += 1;
      return;
    }
    if (
      NEVER_SHOWN.test(name) ||
      attributes.has("hidden") ||
      /display\s*:\s*none/i.test(attributes.get("style") ?? "")
    ) {
      if (!VOID_ELEMENTS.test(name)) this.hiddenBy = { name, depth: 1 };
      return;
    }

    if (name === "img" && isPixel(attributes)) return;
    if (name === "img" || hasBackdrop(attributes)) this.moves.push({ kind: "picture" });
    this.gap(gapAround(name));
    if (name === "br") this.moves.push({ kind: "line-break" });
    else if (name === "a") this.moves.push({ kind: "link", href: partsOf(attributes.get("href") ?? "") });
    else if (name === "ul" || name === "ol") this.moves.push({ kind: "list", ordered: name === "ol" });
    else if (name === "li") this.moves.push({ kind: "item" });
    else if (name === "img") this.read(attributes.get("alt") ?? "", "flowing");
    else if (name === "pre") this.isPreformatted = true;
    else if (STRUCK_OUT.test(name)) this.words("~");
    else if (name === "sup") this.moves.push({ kind: "raised" });
  }

  close(name: string): void {
    this.flush();
    if (this.hiddenBy) {
      if (this.hiddenBy.name === name && --this.hiddenBy.depth === 0) this.hiddenBy = undefined;
      return;
    }
    if (name === "a") this.moves.push({ kind: "link-end" });
    else if (name === "ul" || name === "ol") this.moves.push({ kind: "list-end" });
    else if (name === "pre") this.isPreformatted = false;
    else if (STRUCK_OUT.test(name)) this.words("~");
    this.gap(gapAround(name));
  }

  finish(): Passage[] {
    this.flush();
    return [...this.passages, { moves: this.moves, mode: this.mode }];
  }

  private get mode(): Mode {
    return this.hiddenBy ? "hidden" : this.isPreformatted ? "preformatted" : "flowing";
  }

  private flush(): void {
    if (this.pendingText === "") return;
    this.read(this.pendingText, this.mode);
    this.pendingText = "";
  }

  private read(text: string, mode: Mode): void {
    text.split(CUT).forEach((piece, at) => {
      if (at % 2 === 1) {
        this.passages.push({ moves: this.moves, mode });
        this.moves = [];
      } else if (mode !== "hidden") {
        for (const part of partsOf(piece)) {
          if (typeof part === "number") this.moves.push({ kind: "value", slot: part, mode });
          else if (mode === "preformatted") this.words(part);
          else flow(part, this);
        }
      }
    });
  }

  words(text: string): void {
    this.moves.push({ kind: "words", text });
  }

  gap(width: number): void {
    const last = this.moves.at(-1);
    if (last?.kind === "gap") last.width = Math.max(last.width, width);
    else if (width !== Gap.none) this.moves.push({ kind: "gap", width });
  }
}

/** Passes text on as a browser shows it, with its white space collapsed. */
export function flow(text: string, to: { words(text: string): void; gap(width: number): void }): void {
  if (INVISIBLE.test(text)) return to.gap(Gap.space);
  const collapsed = /[\t\r\n\f]| {2}/.test(text) ? text.replace(WHITE_SPACE, " ") : text;
  const [spaceBefore, spaceAfter] = [collapsed.startsWith(" "), collapsed.endsWith(" ")];
  if (spaceBefore) to.gap(Gap.space);
  to.words(collapsed.slice(spaceBefore ? 1 : 0, spaceAfter ? -1 : undefined));
  if (spaceAfter) to.gap(Gap.space);
}

function gapAround(name: string): number {
  if (PARAGRAPHS.test(name)) return Gap.paragraph;
  if (LINES.test(name)) return Gap.line;
  return CELLS.test(name) ? Gap.space : Gap.none;
}
