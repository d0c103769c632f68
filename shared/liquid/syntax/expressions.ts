import type { Dialect, FilterDefinition, Syntax } from "../definitions.js";
import { LimitExceeded, type Limits } from "../limits.js";
import { parseNumber, WholeFloat } from "../values/numbers.js";
import type { Argument, Expr, Literal, Logic, Operator, Path } from "./ast.js";
import { Cursor } from "./cursor.js";
import type { Source } from "./source.js";

/** What decides how a template is read. */
export interface Grammar {
  dialect: Dialect;
  limits: Limits;
  filter(name: string, escapes: boolean): FilterDefinition | undefined;
}

export const NAME = /[\p{L}_][\p{L}\p{M}\d_-]*\??/uy;
const COLON_NAME = /[\p{L}_][\p{L}\p{M}\d_-]*(?::[\p{L}_][\p{L}\p{M}\d_-]*)*\??/uy;
const DOTTED_NAME = /[a-z_][\w-]*(?:\.[a-z_][\w-]*)*\??/iy;
const FUNCTION_NAME = /@([a-z_][\w.]*)/iy;
const CALL_WITH_INPUT = /[a-z_][\w-]*\s+(?!(?:and|or|contains)(?![\w-]))[\w"'([]/iy;
const KEYWORD = /([\p{L}_][\p{L}\p{M}\d_-]*\??)\s*:/uy;
const ASSIGNED_KEYWORD = /([\w-]+|"[^"]*"|'[^']*')\s*=(?!=)/y;
const NUMBER = /-?\d+(?:\.\d+)?/y;
const INDEX = /\d+(?![\w-])/y;
const QUOTED = /"[^"]*"|'[^']*'/y;
const QUOTED_WITH_ESCAPES = /"[^"\\]*(?:\\[^][^"\\]*)*"|'[^'\\]*(?:\\[^][^'\\]*)*'/y;
const OBJECT_START = /\{(?!\{)/y;
const DOT = /\.(?!\.)/y;
const OPERATOR = /==|!=|<>|<=|>=|<|>|contains(?![\w-])/y;
const JOINER = /(?:and|or)(?![\w-])/y;
const VALUE_START = /(?!(?:and|or|contains)(?![\w-]))(?:[\p{L}\d_"'([@]|-\d)/uy;

const WORDS = new Map<string, Pick<Literal, "value" | "test">>([
  ["true", { value: true }],
  ["false", { value: false }],
  ["nil", { value: null }],
  ["null", { value: null }],
  ["empty", { value: "", test: "empty" }],
  ["blank", { value: "", test: "blank" }],
]);
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f", v: "\v" };

function unescape(text: string): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|([^]))/g, (_, code: string | undefined, character: string) =>
    code === undefined ? (ESCAPES[character] ?? character) : String.fromCharCode(parseInt(code, 16)),
  );
}

/** Parses the values, filters and conditions inside one tag or output. */
export class ExpressionParser extends Cursor {
  readonly syntax: Syntax;
  private depth = 0;

  constructor(
    private readonly grammar: Grammar,
    source: Source,
    offset: number,
    text: string,
  ) {
    super(source, offset, text);
    this.syntax = grammar.dialect.syntax ?? {};
  }

  /** A literal, a range or a path. */
  value(): Expr {
    const mark = this.mark;
    const literal = this.literal();
    if (literal !== undefined) return { kind: "literal", value: literal, site: this.since(mark) };
    if (this.accept("(")) return this.nested(() => this.parenthesized(mark));
    if (this.accept("[")) return this.nested(() => this.bracketed(mark));
    if (this.syntax.objectLiterals && this.match(OBJECT_START)) return this.nested(() => this.braced(mark));
    const name = this.require(this.syntax.colonNames ? COLON_NAME : NAME, "a value");
    const path = this.path(name, mark);
    const word = path.keys.length === 0 ? WORDS.get(name) : undefined;
    return word ? { kind: "literal", site: path.site, ...word } : path;
  }

  /** A value and its filters. */
  pipeline(): Expr {
    const mark = this.mark;
    let input = this.prefixCall() ?? this.value();
    for (let length = 1; this.accept("|"); length++) {
      this.checkDepth(this.depth + length);
      const nameMark = this.mark;
      this.require(this.syntax.dottedFilters ? DOTTED_NAME : NAME, "the name of a filter");
      const name = this.since(nameMark);
      const args = this.filterArguments();
      input = { kind: "call", name, input, args, site: this.since(mark) };
    }
    return input;
  }

  /** A value where standard Liquid allows no filters. */
  operand(): Expr {
    return this.syntax.filtersInTags ? this.pipeline() : this.value();
  }

  condition(operand = (): Expr => this.operand()): Expr {
    const mark = this.mark;
    const first = this.comparison(operand);
    const terms = [first];
    const operators: Logic["operators"] = [];
    for (let joiner = this.match(JOINER); joiner; joiner = this.match(JOINER)) {
      operators.push(joiner === "and" ? "and" : "or");
      terms.push(this.comparison(operand));
    }
    return terms.length === 1 ? first : { kind: "logic", terms, operators, site: this.since(mark) };
  }

  /** Arguments up to the end of the tag, separated by commas or spaces. */
  tagArguments(): Argument[] {
    const args: Argument[] = [];
    for (this.accept(","); !this.done; this.accept(",")) args.push(this.argument());
    return args;
  }

  seesKeyword(): boolean {
    return this.sees(KEYWORD);
  }

  private literal(): unknown {
    const { stringEscapes } = this.syntax;
    const quoted = this.match(stringEscapes ? QUOTED_WITH_ESCAPES : QUOTED)?.slice(1, -1);
    if (quoted !== undefined) return stringEscapes ? unescape(quoted) : quoted;
    if (this.syntax.prefixCalls && this.sees(FUNCTION_NAME)) return this.match(FUNCTION_NAME);
    const digits = this.match(NUMBER);
    const number = digits === undefined ? undefined : parseNumber(digits);
    return number instanceof WholeFloat && this.grammar.dialect.numbers === "javascript" ? number.valueOf() : number;
  }

  private parenthesized(mark: number): Expr {
    const first = this.syntax.groups ? this.condition(() => this.pipeline()) : this.value();
    if (this.syntax.groups && this.accept(")")) {
      const path = this.path({ group: first }, mark);
      return path.keys.length > 0 ? path : first;
    }
    if (!this.accept("..")) throw this.unexpected('".."', "Parentheses are for ranges only, as in (1..5).");
    const last = this.value();
    this.expect(")");
    return { kind: "range", first, last, site: this.since(mark) };
  }

  private bracketed(mark: number): Expr {
    if (!this.syntax.arrayLiterals) return this.path({ named: this.index() }, mark);
    const items = this.separated("]", () => this.value());
    return { kind: "list", items, site: this.since(mark) };
  }

  private braced(mark: number): Expr {
    const entries = this.separated("}", () => ({
      key: this.require(KEYWORD, "a key and a colon"),
      item: this.value(),
    }));
    return {
      kind: "object",
      keys: entries.map(({ key }) => key),
      items: entries.map(({ item }) => item),
      site: this.since(mark),
    };
  }

  private index(): Expr {
    const key = this.value();
    this.expect("]");
    return key;
  }

  private path(root: Path["root"], mark: number): Path {
    const keys: Path["keys"] = [];
    for (;;) {
      const startsList = this.syntax.arrayLiterals && this.spaced;
      if (!startsList && this.accept("[")) keys.push(this.nested(() => this.index()));
      else if (this.match(DOT)) keys.push(this.key());
      else return { kind: "path", root, keys, site: this.since(mark) };
      this.checkDepth(keys.length);
    }
  }

  private key(): string | Expr {
    const mark = this.mark;
    const digits = this.syntax.numericKeys ? this.match(INDEX) : undefined;
    if (digits !== undefined) return { kind: "literal", value: Number(digits), site: this.since(mark) };
    return this.require(this.syntax.colonNames ? COLON_NAME : NAME, "the name of a key");
  }

  private prefixCall(): Expr | undefined {
    const written = this.syntax.prefixCalls ? this.peek(DOTTED_NAME) : undefined;
    if (written === undefined || !this.grammar.filter(written, false)) return undefined;
    if (!written.includes(".") && !this.sees(CALL_WITH_INPUT)) return undefined;
    const mark = this.mark;
    this.accept(written);
    const name = this.since(mark);
    const args = this.filterArguments(true);
    const given = args[0]?.name === undefined ? args.shift()?.value : undefined;
    const input = given ?? { kind: "literal", value: null, site: name };
    return { kind: "call", name, input, args, site: this.since(mark) };
  }

  private filterArguments(spacedArguments = this.syntax.spacedArguments): Argument[] {
    const { parenthesizedArguments } = this.syntax;
    if (parenthesizedArguments && !(spacedArguments && this.spaced) && this.accept("(")) {
      return this.separated(")", () => this.argument());
    }
    const more = (): boolean => spacedArguments === true && this.sees(VALUE_START);
    if (!this.accept(":") && !more()) return [];
    const args = [this.argument()];
    while (this.accept(",") || more()) args.push(this.argument());
    return args;
  }

  private argument(): Argument {
    const { spacedArguments, parenthesizedArguments, colonNames } = this.syntax;
    const assigned = spacedArguments || parenthesizedArguments ? this.match(ASSIGNED_KEYWORD) : undefined;
    const isName = colonNames && this.peek(COLON_NAME)?.includes(":");
    const name = assigned?.replace(/^["']([^]*).$/, "$1") ?? (isName ? undefined : this.match(KEYWORD));
    return { name, value: this.value() };
  }

  private comparison(operand: () => Expr): Expr {
    const mark = this.mark;
    if (this.syntax.not && this.acceptWord("not")) {
      return { kind: "not", operand: this.nested(() => this.comparison(operand)), site: this.since(mark) };
    }
    const left = operand();
    const written = this.match(OPERATOR);
    if (written === undefined) return left;
    const operator = (written === "<>" ? "!=" : written) as Operator;
    return { kind: "comparison", operator, left, right: operand(), site: this.since(mark) };
  }

  private separated<Item>(closer: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(closer)) {
      if (items.length > 0 && !this.accept(",")) throw this.unexpected(`"," or "${closer}"`);
      items.push(item());
    }
    return items;
  }

  private nested(parse: () => Expr): Expr {
    this.checkDepth(++this.depth);
    const parsed = parse();
    this.depth--;
    return parsed;
  }

  private checkDepth(depth: number): void {
    const { limits } = this.grammar;
    if (depth > limits.nesting) throw new LimitExceeded("nesting", limits, this.since(0));
  }
}
