import { closestName } from "../../core/suggest.js";
import type { Format, LocalFiles, SourceFile } from "../files.js";
import { blockAt, layoutAt, splitChild } from "./layout-tags.js";
import { AuthorFault, MappedText, type Range } from "./mapped-text.js";
import { withoutComments, type LiquidToken, type Tokenize } from "./tokens.js";

const CONTENT_OUTPUT = /^\{\{-?\s*content(?:_for_layout)?\s*(?:\|\s*raw\s*)?-?\}\}$/;
const SUPER_OUTPUT = /^\{\{-?\s*block\.super\s*-?\}\}$/;
const NO_CONTENT = new MappedText();
const START = { start: 0, end: 1 };

/** What a layout's tags stand for. */
export interface Scope {
  content?: MappedText;
  /** Inside a block, the versions that it replaces, the closest first. */
  inherited?: MappedText[];
}

/** Writes out the rest. `within` has an entry for each file or block that is open. */
interface Expanding {
  walk(source: MappedText, within: string[], scope: Scope): MappedText;
  fragment(document: MappedText): MappedText;
  /** @throws AuthorFault once too much is written out. */
  count(source: MappedText, at: Range, within: string[]): void;
}

/** Puts one field inside its layouts, and in MJML fills their blocks. */
export class Layouts {
  /** The versions of each block that replace a layout's, the email's own first. */
  private readonly blocks = new Map<string, MappedText[]>();
  /** The content and the blocks that no layout has printed yet. */
  private readonly unprinted = new Set<MappedText>();

  constructor(
    private readonly files: LocalFiles,
    private readonly format: Format,
    private readonly tokenize: Tokenize,
    private readonly expander: Expanding,
  ) {}

  /** Writes out a field inside its layouts. Gives its `content` too, when that is all that it adds to `layout`. */
  wrap(body: MappedText, layout?: SourceFile): { document: MappedText; content?: MappedText } {
    const fillsBlocks = layout && this.fillsBlocks(body, layout);
    const page = fillsBlocks ? this.extend(body, layout, [], {}) : this.page(body, [], {});
    const [lost] = this.unprinted;
    if (lost) {
      const hint = `The email's blocks are ${[...this.blocks.keys()].join(", ")}. Give the layout one of each name.`;
      throw fault(lost, START, "The layout has no block of this name, so this would be left out", hint);
    }
    if (!layout || fillsBlocks) return { document: page };
    const content = this.expander.fragment(page);
    return { document: this.around(content, layout, []), content };
  }

  /** Whether an email names no layout itself, and has a block that this one has too. */
  private fillsBlocks(body: MappedText, layout: SourceFile): boolean {
    const tokens = this.format === "mjml" ? this.tokenize(body.text) : [];
    if (tokens.some(({ name }) => name === "layout")) return false;
    const inLayout = [...layout.content.text.matchAll(/\{%-?\s*block\s+["']?([\w-]+)/g)].map(([, name]) => name);
    return tokens.some((token) => inLayout.includes(blockAt(body, token)?.name));
  }

  /** Writes out a document, inside the layout that it names if it is MJML. */
  private page(source: MappedText, within: string[], scope: Scope): MappedText {
    const tag = this.format === "mjml" && this.tokenize(source.text).find(({ name }) => name === "layout");
    if (!tag) return this.expander.walk(source, within, scope);
    const { name, assignments } = layoutAt(source, tag);
    if (name === undefined) return this.expander.walk(source.slice(0, tag.start).copy(source, tag.end), within, scope);

    const layout = this.files.shared("_layouts", name, "mjml");
    if (layout && within.includes(layout.path)) throw fault(source, tag, `templates/${layout.path} includes itself`);
    if (layout) return this.extend(source, layout, within, scope, assignments);
    const meant = closestName(name, this.files.names("_layouts"));
    const hint = meant ? `Did you mean ${meant}?` : `Add templates/_layouts/${name}.mjml.`;
    throw new AuthorFault(source, tag, { code: "unknown_layout", message: `There is no layout named ${name}`, hint });
  }

  private extend(
    source: MappedText,
    layout: SourceFile,
    within: string[],
    scope: Scope,
    assignments = new MappedText(),
  ): MappedText {
    const child = splitChild(source, this.tokenize(source.text));
    for (const { name, body } of child.blocks) {
      // A layout's version goes unused when the email replaces it.
      if (within.length === 0) this.unprinted.add(body);
      this.blocks.set(name, [...(this.blocks.get(name) ?? []), body]);
    }
    const own = this.expander.fragment(this.expander.walk(child.content, within, scope));
    const page = this.around(withoutComments(own.text).trim() === "" ? NO_CONTENT : own, layout, within);
    return this.expander.walk(child.prelude, within, scope).copy(assignments).copy(page);
  }

  private around(content: MappedText, layout: SourceFile, within: string[]): MappedText {
    if (content !== NO_CONTENT) this.unprinted.add(content);
    const page = this.page(layout.content, [...within, layout.path], { content });
    if (!this.unprinted.has(content)) return page;
    const hint = "Write {{ content }} where each email's own part goes.";
    throw fault(layout.content, START, "This layout never prints the email", hint);
  }

  /** What a block, `{{ block.super }}` or `{{ content }}` stands for. */
  partAt(source: MappedText, token: LiquidToken, within: string[], scope: Scope): MappedText | undefined {
    const { content, inherited } = scope;
    const written = source.text.slice(token.start, token.end);
    const block = this.format === "mjml" ? blockAt(source, token) : undefined;
    if (content && (CONTENT_OUTPUT.test(written) || (block?.name === "" && content !== NO_CONTENT))) {
      this.unprinted.delete(content);
      return content;
    }

    const versions = block
      ? [...(this.blocks.get(block.name) ?? []), block.body]
      : SUPER_OUTPUT.test(written) && inherited;
    if (!versions) return undefined;
    const [first = NO_CONTENT, ...rest] = versions;
    this.expander.count(source, token, within);
    this.unprinted.delete(first);
    return this.expander.walk(first, [...within, ""], { content, inherited: rest });
  }
}

function fault(source: MappedText, at: Range, message: string, hint?: string): AuthorFault {
  return new AuthorFault(source, at, { code: "invalid_include", message, hint });
}
