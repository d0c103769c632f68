import { type Fault, Site, type Source, syntaxFault } from "./source.js";

const SPACE = /\s*/y;
const WORD_CHARACTER = /[\w-]/;
const NEXT_WORD = /[\w-]{1,40}|[^]/uy;

const HINTS: [RegExp, string][] = [
  [/^[“”‘’]/, "Replace the curly quotes with straight ones."],
  [/^["']/, "Check that each quote is closed, and that a comma or a colon comes before it."],
  [/^&(?:quot|lt|gt|amp|nbsp|#\d+);/, "An editor has turned a character into an HTML entity. Type it again as source."],
  [/^(?:&&|\|\|)/, "Write `and` or `or`."],
  [/^=/, "Compare with ==, or set a variable with {% assign name = value %}."],
  [/^[-+*/]/, "Arithmetic is done with filters: | plus: 1, | minus: 1, | times: 2, | divided_by: 2."],
  [/^\|/, "Filters cannot be used here. Give the result a name with {% assign %} first."],
  [/^\{/, "Inside a tag, write a variable without braces."],
];

/** Reads the inside of one tag or output from left to right. It always rests after any white space. */
export class Cursor {
  private at = 0;
  /** Where the last thing that was read ends. */
  private readTo = 0;

  constructor(
    private readonly source: Source,
    private readonly offset: number,
    private readonly text: string,
  ) {
    this.advance(0);
  }

  get done(): boolean {
    return this.at >= this.text.length;
  }

  /** Whether white space comes before what is next. */
  get spaced(): boolean {
    return this.at > this.readTo;
  }

  get mark(): number {
    return this.at;
  }

  since(mark: number): Site {
    return new Site(this.source, this.offset + mark, this.offset + Math.max(mark, this.readTo));
  }

  /** What a sticky pattern matches here, without reading it. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0];
  }

  sees(pattern: RegExp): boolean {
    return this.peek(pattern) !== undefined;
  }

  /** Reads what a sticky pattern matches, or its first group if it has one. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (!found) return undefined;
    this.advance(found[0].length);
    return found[1] ?? found[0];
  }

  accept(symbol: string): boolean {
    if (!this.text.startsWith(symbol, this.at)) return false;
    this.advance(symbol.length);
    return true;
  }

  acceptWord(word: string): boolean {
    return !WORD_CHARACTER.test(this.text.charAt(this.at + word.length)) && this.accept(word);
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  require(pattern: RegExp, wanted: string): string {
    const found = this.match(pattern);
    if (found === undefined) throw this.unexpected(wanted);
    return found;
  }

  finish(): void {
    if (!this.done) throw this.unexpected();
  }

  unexpected(wanted?: string, advice?: string): Fault {
    const next = this.peek(NEXT_WORD) ?? "";
    const site = new Site(this.source, this.offset + this.at, this.offset + this.at + next.length);
    const hint = advice ?? HINTS.find(([pattern]) => pattern.test(this.text.slice(this.at, this.at + 10)))?.[1];
    if (wanted === undefined) return syntaxFault(site, `Unexpected "${next}"`, hint);
    return syntaxFault(site, `Expected ${wanted}${next ? `, but found "${next}"` : " here"}`, hint);
  }

  private advance(length: number): void {
    SPACE.lastIndex = this.readTo = this.at + length;
    SPACE.test(this.text);
    this.at = SPACE.lastIndex;
  }
}
