import { closestName } from "../../core/suggest.js";
import type { Format, LocalFiles, SourceFile } from "../files.js";
import { resolveInclude } from "../paths.js";
import { garblesIn } from "./garbled.js";
import { Layouts, type Scope } from "./layouts.js";

import { AuthorFault, MappedText, rangeOf, type Range } from "./mapped-text.js";
import { REPEATED_SNIPPET, SNIPPET } from "./marks.js";
import { masked, withoutComments, type LiquidToken, type Tokenize } from "./tokens.js";

const MAX_EXPANDED_LENGTH = 2_000_000;
const MAX_EXPANSIONS = 2000;
const MAX_DEPTH = 100;

const SNIPPET_OUTPUT = /^\{\{-?\s*snippets(?:\.([\w-]+)|\[["']([^"']+)["']\])\s*-?\}\}$/;
const PARTIAL_TAG = /^(\{%-?\s*(?:render|include)\s+["'])([^"']+)["']\s*(with\b|for\b)?/;
const HTML_MARKUP = /<\/[a-z]|<(?:br|img|hr)\b|&#?\w+;/i;
const MJ_INCLUDE = /<mj-include\b([^<>]*)>(?:\s*<\/mj-include\s*>)?/g;

export interface Expansion {
  document: MappedText;
  /** In a layout, a range that holds all of the email's own part. */
  own?: Range;
}

interface Replacement extends Range {
  by: MappedText;
}

/**
 * Writes out what a field is made of: its layout, `{{ snippets.name }}`, `mj-include`, and in an email the snippets
 * of `render` and `include`. Escaping, MJML and the data contract then see one document.
 */
export class Expander {
  /** What included documents add to the `mj-head` of the whole. */
  private readonly head = new MappedText();
  private readonly layouts: Layouts;
  private expansions = 0;

  constructor(
    private readonly files: LocalFiles,
    private readonly format: Format,
    private readonly tokenize: Tokenize,
  ) {
    this.layouts = new Layouts(files, format, tokenize, {
      walk: (source, within, scope) => this.walk(source, within, scope),
      fragment: (document) => this.fragment(document),
      count: (source, at, within) => this.count(source, at, within),
    });
  }

  expand(body: MappedText, layout?: SourceFile): Expansion {
    const { document, content } = this.layouts.wrap(body, layout);
    const whole = this.withHead(document);
    if (!content) return { document: whole };
    const [first, last] = [whole.text.indexOf(content.text), whole.text.lastIndexOf(content.text)];
    return { document: whole, own: { start: first, end: last + content.text.length } };
  }

  private walk(source: MappedText, within: string[], scope: Scope = {}): MappedText {
    const tokens = this.tokenize(source.text);
    const replacements = tokens.flatMap((token) => {
      const by = this.layouts.partAt(source, token, within, scope);
      return by ? { ...withTrimmedSpace(source.text, token), by } : (this.replaceSnippet(source, token, within) ?? []);
    });
    if (this.format === "mjml") replacements.push(...this.replaceIncludes(source, tokens, within));

    const result = new MappedText();
    let done = 0;
    for (const replacement of replacements.sort((a, b) => a.start - b.start)) {
      result.copy(source, done, replacement.start).copy(replacement.by);
      done = Math.max(done, replacement.end);
      if (result.text.length > MAX_EXPANDED_LENGTH) throw tooLarge(source, replacement);
    }
    return result.copy(source, done);
  }

  private replaceSnippet(source: MappedText, token: LiquidToken, within: string[]): Replacement | undefined {
    const written = source.text.slice(token.start, token.end);
    const [, dotted, quoted] = SNIPPET_OUTPUT.exec(written) ?? [];
    const name = dotted ?? quoted;
    if (name !== undefined) {
      const by = this.nested(this.snippet(name, source, token), source, token, within);
      return { ...withTrimmedSpace(source.text, token), by };
    }

    const [, lead = "", partial, binding] = PARTIAL_TAG.exec(written) ?? [];
    if (partial === undefined) return undefined;
    const file = this.snippet(partial, source, token);
    // A snippet that renders itself ends when its data does, which only the engine can tell.
    if (this.format === "txt" || within.includes(file.path)) return undefined;

    const body = this.nested(file, source, token, within);
    const tags = binding ? REPEATED_SNIPPET : SNIPPET;
    const ownName = `${this.expansions++}/`;
    const nameStart = token.start + lead.length;
    const by = source.slice(token.start, nameStart).append(ownName).copy(source, nameStart, token.end);
    by.append(`{%${tags.start} ${ownName}${partial}%}`).copy(body).append(`{%${tags.end}%}`);
    return { start: token.start, end: token.end, by };
  }

  private snippet(name: string, source: MappedText, at: Range): SourceFile {
    const file = this.files.shared("_snippets", name, this.format);
    if (
      file &&
      this.format === "txt" &&
      file.path.endsWith(".html") &&
      !name.endsWith(".html") &&
      HTML_MARKUP.test(file.content.text)
    ) {
      const hint = `Add templates/_snippets/${name}.txt, for subjects, text messages and other plain text.`;
      throw fault(source, at, `The snippet ${name} is HTML, and its tags would show here`, hint);
    }
    if (file) return file;
    const names = this.files.names("_snippets");
    const meant = closestName(name, names);
    const other = `Only MJML can use an MJML snippet. Add templates/_snippets/${name}.${this.format}.`;
    const absent = meant ? `Did you mean ${meant}?` : `Add templates/_snippets/${name}.${this.format}.`;
    const hint = names.includes(name) ? other : absent;
    throw new AuthorFault(source, at, { code: "unknown_snippet", message: `There is no snippet named ${name}`, hint });
  }

  private replaceIncludes(source: MappedText, tokens: LiquidToken[], within: string[]): Replacement[] {
    const markup = withoutComments(masked(source.text, tokens));
    return [...markup.matchAll(MJ_INCLUDE)].map((match) => {
      const range = rangeOf(match);
      const attribute = (name: string): string =>
        new RegExp(`\\s${name}\\s*=\\s*["']([^"']*)`).exec(match[1] ?? "")?.[1] ?? "";
      const type = attribute("type");
      const file = this.included(source, range, attribute("path"));
      const body = this.nested(file, source, range, within);
      const origin = source.originOf(range.start);
      if (type === "html")
        return { ...range, by: new MappedText().append("<mj-raw>", origin).copy(body).append("</mj-raw>") };
      if (type !== "css") return { ...range, by: body };

      const inline = attribute("css-inline") === "inline" ? ' inline="inline"' : "";
      this.head.append(`<mj-style${inline}>`, origin).copy(body).append("</mj-style>");
      return { ...range, by: new MappedText() };
    });
  }

  private included(source: MappedText, at: Range, written: string): SourceFile {
    if (!/^[^\0]+$/.test(written)) {
      throw fault(source, at, "mj-include needs a path with no Liquid in it", "Put an if around each choice.");
    }
    const path = resolveInclude(source.originOf(at.start)?.path ?? "", written);
    if (path === undefined) {
      throw fault(source, at, `mj-include cannot leave the templates folder: ${written}`, "Move the file into it.");
    }
    const [, stem = path, extension = ""] = /^(.+)\.(\w+)$/.exec(path) ?? [];
    const file = this.files.find(stem, [extension]) ?? this.files.read(path);
    if (!file)
      throw fault(source, at, `There is no file templates/${path}`, "The path starts from this file's folder.");
    return file;
  }

  private nested(file: SourceFile, source: MappedText, at: Range, within: string[]): MappedText {
    if (within.includes(file.path)) throw fault(source, at, `templates/${file.path} includes itself`);
    this.count(source, at, within);
    return this.fragment(this.walk(withoutFinalNewline(file.content), [...within, file.path]));
  }

  private count(source: MappedText, at: Range, within: string[]): void {
    if (++this.expansions > MAX_EXPANSIONS || within.length > MAX_DEPTH) throw tooLarge(source, at);
  }

  /** Of a whole MJML document, keeps the body's children here and sends the rest to the head. */
  private fragment(document: MappedText): MappedText {
    if (this.format !== "mjml") return document;
    const tokens = this.tokenize(document.text);
    const markup = masked(document.text, tokens);
    const root = /<mjml\b[^<>]*>/.exec(markup);
    if (!root) return document;
    const after = /(?<=<\/mjml\s*>)(?:\s|<!--[^]*?-->)*/.exec(markup);
    const start = after ? rangeOf(after).end : markup.length;
    const [outside] = garblesIn(document, tokens, "mjml");
    if (outside) throw outside;
    if (start < markup.length) {
      const hint =
        "Move it inside <mj-body>, or leave out <mjml> and <mj-body>, which a part of an email does not need.";
      throw fault(document, { start, end: start + 1 }, "What follows </mjml> would be left out", hint);
    }
    const childrenOf = (name: string): MappedText => {
      const open = new RegExp(`<${name}\\b[^<>]*>`).exec(markup);
      return open ? document.slice(rangeOf(open).end, markup.lastIndexOf(`</${name}`)) : new MappedText();
    };
    this.head.copy(document, 0, root.index).copy(childrenOf("mj-head"));
    return childrenOf("mj-body");
  }

  private withHead(document: MappedText): MappedText {
    if (this.head.text.trim() === "") return document;
    const markup = masked(document.text, this.tokenize(document.text));
    const headEnd = markup.indexOf("</mj-head");
    if (headEnd >= 0) return document.slice(0, headEnd).copy(this.head).copy(document, headEnd);
    const bodyStart = Math.max(0, markup.indexOf("<mj-body"));
    return document
      .slice(0, bodyStart)
      .append("<mj-head>")
      .copy(this.head)
      .append("</mj-head>")
      .copy(document, bodyStart);
  }
}

/** Takes the snippets that were written out after `render` tags back out, as partials that keep their own scope. */
export function splitPartials(document: MappedText): { main: MappedText; partials: Map<string, MappedText> } {
  const [starts, ends] = [`${SNIPPET.start}|${REPEATED_SNIPPET.start}`, `${SNIPPET.end}|${REPEATED_SNIPPET.end}`];
  const main = new MappedText();
  const partials = new Map<string, MappedText>();
  const open: MappedText[] = [];
  let done = 0;
  for (const match of document.text.matchAll(new RegExp(`\\{%(?:(?:${starts}) (.*?)|${ends})%\\}`, "g"))) {
    (open.at(-1) ?? main).copy(document, done, match.index);
    done = rangeOf(match).end;
    if (match[1] === undefined) {
      open.pop();
    } else {
      const partial = new MappedText();
      partials.set(match[1], partial);
      open.push(partial);
    }
  }
  return { main: main.copy(document, done), partials };
}

/** Editors end a file with a line break, which nobody means to print. */
export function withoutFinalNewline(content: MappedText): MappedText {
  return content.text.endsWith("\n") ? content.slice(0, content.text.length - 1) : content;
}

/** The token's range, with the white space that its dashes trim. */
function withTrimmedSpace(text: string, { start, end }: Range): Range {
  return {
    start: text.charAt(start + 2) === "-" ? text.slice(0, start).trimEnd().length : start,
    end: text.charAt(end - 3) === "-" ? text.length - text.slice(end).trimStart().length : end,
  };
}

function fault(source: MappedText, at: Range, message: string, hint?: string): AuthorFault {
  return new AuthorFault(source, at, { code: "invalid_include", message, hint });
}

function tooLarge(source: MappedText, at: Range): AuthorFault {
  const message = `Snippets and includes come to over ${MAX_EXPANDED_LENGTH / 1e6} MB or ${MAX_EXPANSIONS} uses`;
  return new AuthorFault(source, at, { code: "limit_exceeded", message, hint: "Use a loop for what repeats." });
}
