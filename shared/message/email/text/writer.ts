import { decodeHTML, decodeHTMLAttribute } from "entities";
import type { Parts } from "../html/placeholders.js";
import { flow, Gap, passagesOf, type Mode, type Move } from "./instructions.js";

const SEPARATORS = ["", " ", "\n", "\n\n"];
/** What most values are: ASCII with no markup, and single spaces inside. */
const PLAIN_WORDS = /^[!-%'-;=-~]+(?: [!-%'-;=-~]+){0,50}$/;

/** Writes the text part of one email. */
export class TextWriter {
  text = "";
  /** Printed tags may have changed what is hidden or preformatted, so only the whole HTML can tell the text. */
  isUnsure = false;
  private owed: number = Gap.none;
  private bullet = "";
  private isRaised = false;
  private link: { href: string; label: string } | undefined;
  /** For each open list, the number of its last item. A list with bullets has none. */
  private readonly lists: (number | undefined)[] = [];

  play(moves: readonly Move[], slots: readonly (string | undefined)[]): void {
    for (const move of moves) {
      switch (move.kind) {
        case "words":
          this.words(move.text);
          break;
        case "gap":
          this.gap(move.width);
          break;
        case "value":
          this.html(slots[move.slot] ?? "", move.mode);
          break;
        case "line-break":
          this.owed = this.owed < Gap.line ? Gap.line : Gap.paragraph;
          break;
        case "link":
          this.link = { href: hrefOf(move.href, slots), label: "" };
          break;
        case "link-end":
          this.endLink();
          break;
        case "list":
          this.lists.push(move.ordered ? 0 : undefined);
          break;
        case "list-end":
          this.lists.pop();
          this.bullet = "";
          break;
        case "raised":
          this.isRaised = true;
          break;
        case "picture":
          break;
        case "item":
          this.startItem();
      }
    }
  }

  /** Writes what Liquid printed. Only the rare value with tags in it needs a tokenizer. */
  html(html: string, mode: Mode): void {
    if (html === "") return;
    if (mode !== "hidden" && PLAIN_WORDS.test(html)) return this.words(html);
    if (html.includes("<")) {
      for (const passage of passagesOf(html)) {
        this.play(passage.moves, []);
        if (mode !== "flowing" || passage.mode !== "flowing") this.isUnsure = true;
      }
      return;
    }
    if (mode === "hidden") return;
    const text = html.includes("&") ? decodeHTML(html) : html;
    if (mode === "preformatted") this.words(text);
    else flow(text, this);
  }

  words(words: string): void {
    // $5<sup>99</sup> is not $599.
    if (this.isRaised && this.owed === Gap.none && /^\d\d$/.test(this.text.slice(-1) + words.charAt(0)))
      this.text += "^";
    this.isRaised = false;
    if (this.text !== "") this.text += SEPARATORS[this.owed];
    this.text += this.bullet + words;
    if (this.link) this.link.label += words;
    this.owed = Gap.none;
    this.bullet = "";
  }

  gap(width: number): void {
    if (width > this.owed) this.owed = width;
  }

  private startItem(): void {
    const last = this.lists.at(-1);
    if (last !== undefined) this.lists[this.lists.length - 1] = last + 1;
    this.bullet = "  ".repeat(Math.max(0, this.lists.length - 1)) + (last === undefined ? "- " : `${last + 1}. `);
  }

  private endLink(): void {
    if (!this.link) return;
    const { href, label } = this.link;
    this.link = undefined;
    const target = href.startsWith("mailto:") ? href.slice("mailto:".length).replace(/\?.*/s, "") : href;
    if (target === "" || target.startsWith("#") || target === label) return;
    if (label === "") this.words(target);
    else this.text += ` (${target})`;
  }
}

/** The text part of finished HTML. It is far slower than playing compiled moves. */
export function textOf(html: string): string {
  const writer = new TextWriter();
  writer.html(html, "flowing");
  return writer.text;
}

function hrefOf(parts: Parts, slots: readonly (string | undefined)[]): string {
  let href = "";
  for (const part of parts) href += typeof part === "string" ? part : decodeHTMLAttribute(slots[part] ?? "");
  return href.trim();
}
