import { LimitExceeded } from "../limits.js";
import { traceBranches, type Tracer } from "../trace.js";
import { stripEnd, stripStart } from "../values/characters.js";
import type { Body, Statement } from "./ast.js";
import { ExpressionParser, type Grammar } from "./expressions.js";
import { Fault, MAX_FAULTS, Site, type Source, syntaxFault } from "./source.js";
import { type Lexeme, tokenize, tokenizeLines } from "./tokens.js";

export interface Tag {
  name: string;
  /** The whole tag, with its delimiters. */
  site: Site;
  /** What follows the name. */
  inside: Site;
  args: ExpressionParser;
}

/** The grammar, and what to make of each output and tag. */
export interface Language extends Grammar {
  /** @internal */
  readonly options: { tracer?: Tracer };
  parseOutput(args: ExpressionParser, raw: boolean): Statement | Body;
  parseTag(tag: Tag, parser: Parser): Statement | Body;
}

/** One part of a block, such as an `if` or its `else`, with the tag that starts it. */
export interface Section {
  tag: Tag;
  body: Body;
}

export const isBlankBody = (body: Body): boolean =>
  body.every((node) => (typeof node === "string" ? stripStart(node) === "" : node.blank));

/** Says whether a block prints nothing but white space, and if so removes that white space. */
export function dropIfBlank(sections: readonly Section[]): boolean {
  if (!sections.every(({ body }) => isBlankBody(body))) return false;
  for (const section of sections) section.body = section.body.filter((node) => typeof node !== "string");
  return true;
}

/** Turns a template into statements. After a faulty tag it goes on, so that one pass finds every problem. */
export class Parser {
  readonly tagNames = new Set<string>();
  private lexemes: Lexeme[] = [];
  private next = 0;
  private depth = 0;
  /** The block that the tag being parsed has read. */
  private lastBlock: Section[] = [];

  constructor(
    private readonly source: Source,
    readonly language: Language,
    private readonly faults: Fault[],
  ) {}

  parse(): Body {
    const { limits, dialect } = this.language;
    const { text } = this.source;
    if (text.length > limits.sourceSize) throw new LimitExceeded("sourceSize", limits, new Site(this.source, 0, 1));
    this.lexemes = tokenize(text, dialect.syntax ?? {});
    return this.until([]).body;
  }

  /** Reads a block through its end tag. Call it before reading the arguments, so that a fault there ends cleanly. */
  sections(opener: Tag, dividers: readonly string[] = []): [Section, ...Section[]] {
    const closer = `end${opener.name}`;
    const ends = [closer, ...dividers];
    return this.within(opener, () => {
      let { body, end } = this.until(ends);
      const sections: [Section, ...Section[]] = [{ tag: opener, body }];
      while (end && end.name !== closer) {
        const tag = end;
        ({ body, end } = this.until(ends));
        sections.push({ tag, body });
      }
      this.lastBlock = [...sections];
      if (!end) throw syntaxFault(opener.site, `This ${opener.name} is never closed`, `Add {% ${closer} %}.`);
      if (this.language.options.tracer) traceBranches(sections, this.language.options.tracer);
      return sections;
    });
  }

  block(opener: Tag): Body {
    return this.sections(opener)[0].body;
  }

  /** Everything that follows a tag. */
  rest(tag: Tag): Body {
    return this.within(tag, () => this.until([]).body);
  }

  /** The arguments of a tag, read as one tag on each line. */
  lines(tag: Tag): Body {
    const { lexemes, next } = this;
    this.lexemes = tokenizeLines(this.source.text, tag.inside.start, tag.inside.end);
    this.next = 0;
    const body = this.rest(tag);
    this.lexemes = lexemes;
    this.next = next;
    return body;
  }

  private within<Result>(tag: Tag, parse: () => Result): Result {
    const { limits } = this.language;
    if (++this.depth > limits.nesting) throw new LimitExceeded("nesting", limits, tag.site);
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  private until(ends: readonly string[]): { body: Body; end?: Tag } {
    const body: Body = [];
    while (this.faults.length < MAX_FAULTS) {
      const lexeme = this.lexemes[this.next++];
      if (!lexeme) break;
      if (lexeme.name !== undefined && ends.includes(lexeme.name)) return { body, end: this.tagOf(lexeme) };
      try {
        const parsed = this.parseOne(lexeme);
        if (Array.isArray(parsed)) for (const node of parsed) body.push(node);
        else body.push(parsed);
        this.lastBlock = [];
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        this.faults.push(error);
        // Nothing will be rendered, but the block's body may have unknown filters to report.
        for (const node of this.lastBlock.splice(0).flatMap((section) => section.body)) body.push(node);
      }
    }
    return { body };
  }

  private parseOne(lexeme: Lexeme): Statement | Body | string {
    switch (lexeme.kind) {
      case "text":
        return this.textOf(lexeme);
      case "comment":
        return [];
      case "output":
        return this.language.parseOutput(this.argumentsOf(lexeme), lexeme.raw === true);
      case "tag":
        this.tagNames.add(lexeme.name ?? "");
        return this.language.parseTag(this.tagOf(lexeme), this);
    }
  }

  private textOf({ start, end, raw, lacks }: Lexeme): string {
    if (lacks) {
      const opener = new Site(this.source, start, start + 2);
      throw syntaxFault(opener, `This ${opener.text} is never closed`, `Add ${lacks}.`);
    }
    let text = this.source.text.slice(start, end);
    if (!raw && this.lexemes[this.next - 2]?.trimsAfter) text = stripStart(text);
    return !raw && this.lexemes[this.next]?.trimsBefore ? stripEnd(text) : text;
  }

  private tagOf(lexeme: Lexeme): Tag {
    return {
      name: lexeme.name ?? "",
      site: new Site(this.source, lexeme.start, lexeme.end),
      inside: new Site(this.source, lexeme.from, lexeme.to),
      args: this.argumentsOf(lexeme),
    };
  }

  private argumentsOf({ from, to }: Lexeme): ExpressionParser {
    return new ExpressionParser(this.language, this.source, from, this.source.text.slice(from, to));
  }
}
