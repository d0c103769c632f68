import type { Syntax } from "../definitions.js";

/** A piece of a template. `start` and `end` are offsets, and include the delimiters. */
export interface Token {
  kind: "text" | "output" | "tag" | "comment";
  /** The name of a tag. */
  name?: string;
  start: number;
  end: number;
}

export interface Lexeme extends Token {
  /** Where the expression of an output, or the arguments of a tag, start and end. */
  from: number;
  to: number;
  trimsBefore?: boolean;
  trimsAfter?: boolean;
  /** An output in triple braces, or text that white space control leaves alone. */
  raw?: boolean;
  /** For text that starts with a delimiter that is never closed: the closing one. */
  lacks?: string;
}

const TAG_NAME = /\s*(#|\w*)/y;
const VERBATIM_ENDS = new Map([
  ["raw", /\{%-?\s*endraw\b/g],
  ["doc", /\{%-?\s*enddoc\b/g],
]);

function text(start: number, end: number, raw = false): Lexeme {
  return { kind: "text", start, end, from: start, to: end, raw };
}

function named(source: string, lexeme: Lexeme): Lexeme {
  TAG_NAME.lastIndex = lexeme.from;
  lexeme.name = TAG_NAME.exec(source)?.[1] ?? "";
  lexeme.from = Math.min(TAG_NAME.lastIndex, lexeme.to);
  return lexeme;
}

function delimited(source: string, start: number, kind: Token["kind"], closer: string): Lexeme {
  const inside = start + closer.length;
  const close = source.indexOf(closer, inside);
  if (close < 0) return { ...text(start, source.length), lacks: closer };
  const trimsBefore = source[inside] === "-";
  const trimsAfter = source[close - 1] === "-";
  const from = trimsBefore ? inside + 1 : inside;
  const to = Math.max(from, trimsAfter ? close - 1 : close);
  const lexeme = { kind, start, end: close + closer.length, from, to, trimsBefore, trimsAfter, raw: closer === "}}}" };
  return kind === "tag" ? named(source, lexeme) : lexeme;
}

function markupAt(source: string, start: number, syntax: Syntax): Lexeme | undefined {
  const second = source[start + 1];
  if (second === "%") return delimited(source, start, "tag", "%}");
  if (second === "#" && syntax.hashComments) return delimited(source, start, "comment", "#}");
  if (second !== "{") return undefined;
  if (syntax.tripleBraces && source[start + 2] === "{") return delimited(source, start, "output", "}}}");
  const output = delimited(source, start, "output", "}}");
  if (!syntax.starComments || !source.slice(output.from, output.to).trimStart().startsWith("/*")) return output;
  const close = /\*\/\s*(-?)\}\}/g;
  close.lastIndex = output.from;
  const found = close.exec(source);
  if (!found) return { ...text(start, source.length), lacks: "*/ }}" };
  return { ...output, kind: "comment", end: close.lastIndex, trimsAfter: found[1] === "-" };
}

/** Where the tag that ends a `raw`, `doc` or `comment` block starts. Comments nest, and may hold a `raw`. */
function endOfVerbatim(source: string, { name = "", end }: Lexeme): number | undefined {
  const pattern = VERBATIM_ENDS.get(name);
  if (pattern) {
    pattern.lastIndex = end;
    return pattern.exec(source)?.index ?? source.length;
  }
  if (name !== "comment") return undefined;
  let depth = 1;
  for (let start = source.indexOf("{%", end); start >= 0;) {
    const tag = delimited(source, start, "tag", "%}");
    if (tag.name === "comment") depth++;
    if (tag.name === "endcomment" && --depth === 0) return start;
    start = source.indexOf("{%", tag.name === "raw" ? endOfVerbatim(source, tag) : tag.end);
  }
  return source.length;
}

export function tokenize(source: string, syntax: Syntax): Lexeme[] {
  const lexemes: Lexeme[] = [];
  let done = 0;
  for (let brace = source.indexOf("{"); brace >= 0; brace = source.indexOf("{", Math.max(done, brace + 1))) {
    const markup = markupAt(source, brace, syntax);
    if (!markup) continue;
    if (brace > done) lexemes.push(text(done, brace));
    lexemes.push(markup);
    done = endOfVerbatim(source, markup) ?? markup.end;
    if (done > markup.end) lexemes.push(text(markup.end, done, true));
  }
  if (done < source.length) lexemes.push(text(done, source.length));
  return lexemes;
}

/** The inside of a `liquid` tag, where each line is a tag. */
export function tokenizeLines(source: string, from: number, to: number): Lexeme[] {
  const lexemes: Lexeme[] = [];
  let commentDepth = 0;
  for (const line of source.slice(from, to).matchAll(/\S[^\n]*/g)) {
    const start = from + line.index;
    const end = start + line[0].trimEnd().length;
    const tag = named(source, { kind: "tag", start, end, from: start, to: end });
    if (tag.name === "endcomment" && commentDepth > 0) commentDepth--;
    if (commentDepth === 0) lexemes.push(tag);
    if (tag.name === "comment") commentDepth++;
  }
  return lexemes;
}
