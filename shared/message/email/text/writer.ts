import { decodeHTML, decodeHTMLAttribute } from "entities";
import type { Parts, Slots } from "../html/placeholders.js";
import { Gap, show, type Instruction, type Mode, type TextSink } from "./instructions.js";
import { listMarker } from "./list-markers.js";

/** By the width of a gap. */
const SEPARATORS = ["", " ", " ", "\n", "\n\n"];
/** What most values are: ASCII with no markup, and single spaces inside. */
const PLAIN_WORDS = /^[!-%'-;=-~]+(?: [!-%'-;=-~]+){0,50}$/;
const LINE_BREAK = /<br\s*\/?>/i;
/** Two longer cells side by side are columns of prose, and not a label and its amount. */
const MAX_LABEL_LENGTH = 60;

/** Some text, and the gap before it. */
interface Block {
  text: string;
  lead: number;
}

/** Writes the text part of one email. */
export class TextWriter implements TextSink {
  /** Inside a row, only that of the open cell. */
  text = "";
  /** There were words or a picture. */
  showsAnything = false;
  /** A value had tags in it, which were written as words. */
  metTags = false;
  private lead: number = Gap.none;
  private owed: number = Gap.none;
  private last = "";
  private bullet = "";
  private shift = "";
  private strikeDepth = 0;
  private isStriking = false;
  private link: { href: string; label: string } | undefined;
  private readonly lists: { next: number; step: number }[] = [];
  private readonly rows: { before: Block; owed: number; cells: Block[] }[] = [];

  follow(instructions: readonly Instruction[], slots: Slots): void {
    for (const instruction of instructions) {
      switch (instruction.kind) {
        case "words":
          this.gap(instruction.gap);
          this.words(instruction.text);
          break;
        case "gap":
          this.gap(instruction.width);
          break;
        case "value":
          if (!this.value(slots[instruction.slot] ?? "", instruction.mode)) {
            this.metTags = true;
            show(decodeHTML(slots[instruction.slot] ?? ""), instruction.mode, this);
          }
          break;
        case "line-break":
          this.lineBreak();
          break;
        case "picture":
          this.showsAnything = true;
          break;
        case "link":
          this.link = { href: hrefOf(instruction.href, slots), label: "" };
          break;
        case "link-end":
          this.endLink();
          break;
        case "list":
          this.lists.push({ next: instruction.start, step: instruction.step });
          break;
        case "item":
          this.startItem(instruction.marker, instruction.number);
          break;
        case "list-end":
          this.lists.pop();
          this.bullet = "";
          break;
        case "shift":
          this.shift = instruction.mark;
          break;
        case "strike":
          this.strikeDepth += 1;
          break;
        case "strike-end":
          if (--this.strikeDepth === 0) this.endStrike();
          break;
        case "row":
          this.rows.push({ before: this.takeBlock(), owed: this.owed, cells: [] });
          break;
        case "cell":
          this.endCell();
          break;
        case "row-end":
          this.endRow();
      }
    }
  }

  /** Writes what Liquid printed, unless it has tags other than line breaks. Returns whether it did. */
  value(html: string, mode: Mode): boolean {
    if (html === "") return true;
    if (mode !== "hidden" && PLAIN_WORDS.test(html)) this.words(html);
    else if (!html.includes("<")) show(html.includes("&") ? decodeHTML(html) : html, mode, this);
    else {
      const lines = html.split(LINE_BREAK);
      if (mode === "hidden" || lines.some((line) => line.includes("<"))) return false;
      lines.forEach((line, at) => {
        if (at > 0) this.lineBreak();
        this.value(line, mode);
      });
    }
    return true;
  }

  words(words: string): void {
    this.showsAnything ||= words.trim() !== "";
    this.write(words);
  }

  gap(width: number): void {
    if (width > this.owed) this.owed = width;
  }

  lineBreak(): void {
    this.owed = this.owed < Gap.line ? Gap.line : Gap.paragraph;
  }

  private write(words: string): void {
    let mark = "";
    if (this.owed === Gap.margin && (/^[.,;:!?)\]%]/.test(words) || /[([]$/.test(this.last))) this.owed = Gap.none;
    // $5<sup>99</sup> is not $599, nor $5 99.
    if (this.shift && this.owed <= Gap.margin && /\p{Nd}$/u.test(this.last) && /^\p{Nd}/u.test(words)) {
      [mark, this.owed] = [this.shift, Gap.none];
    }
    // Unmarked, an old price would read as the price.
    if (this.strikeDepth > 0) {
      if (this.owed >= Gap.line) this.endStrike();
      if (!this.isStriking) mark += "~";
      this.isStriking = true;
    }
    this.append(this.owed, this.bullet + mark + words);
    if (this.link) this.link.label += words;
    this.owed = Gap.none;
    this.last = words;
    this.bullet = this.shift = "";
  }

  private append(gap: number, text: string): void {
    if (this.text === "") this.lead = gap;
    else if (gap !== Gap.none) this.text += SEPARATORS[gap];
    this.text += text;
  }

  private endStrike(): void {
    if (this.isStriking) this.text += "~";
    this.isStriking = false;
  }

  private takeBlock(): Block {
    this.endStrike();
    const { text, lead } = this;
    this.text = "";
    return { text, lead };
  }

  private endCell(): void {
    if (this.text !== "") this.rows.at(-1)?.cells.push(this.takeBlock());
  }

  /** Cells of one line each stay on one line, even if each is a paragraph. */
  private endRow(): void {
    this.endCell();
    const row = this.rows.pop();
    if (!row) return;
    const { before, cells, owed } = row;
    const isBeside = (left: Block | undefined, right: Block): boolean =>
      left !== undefined &&
      Math.min(left.text.length, right.text.length) <= MAX_LABEL_LENGTH &&
      !left.text.includes("\n") &&
      !right.text.includes("\n");
    const isOneLine = cells.length > 1 && cells.every((cell, at) => at === 0 || isBeside(cells[at - 1], cell));

    ({ text: this.text, lead: this.lead } = before);
    cells.forEach((cell, at) => {
      const gap = isBeside(cells[at - 1], cell) ? Gap.space : isOneLine ? owed : cell.lead;
      this.append(gap, cell.text);
    });
    if (isOneLine) this.owed = Gap.line;
  }

  private startItem(marker: string, written: number | undefined): void {
    const list = this.lists.at(-1) ?? { next: 1, step: 1 };
    const number = written ?? list.next;
    list.next = number + list.step;
    this.bullet = marker === "none" ? "" : "  ".repeat(Math.max(0, this.lists.length - 1)) + listMarker(marker, number);
  }

  private endLink(): void {
    if (!this.link) return;
    const { href, label } = this.link;
    this.link = undefined;
    const target = href.startsWith("mailto:") ? href.slice("mailto:".length).replace(/\?.*/s, "") : href;
    if (target === "" || target.startsWith("#") || target === label) return;
    if (label === "") this.write(target);
    else this.append(Gap.space, `(${target})`);
  }
}

function hrefOf(parts: Parts, slots: Slots): string {
  let href = "";
  for (const part of parts) href += typeof part === "string" ? part : decoded(slots[part] ?? "");
  return href.trim();
}

function decoded(attribute: string): string {
  return attribute.includes("&") ? decodeHTMLAttribute(attribute) : attribute;
}
