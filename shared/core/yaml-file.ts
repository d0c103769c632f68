import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import type { Document, Node, Scalar, YAMLError } from "yaml";
import type { z } from "zod";
import { messageOf } from "./errors.js";
import type { Problem } from "./problems.js";
import { checkSchema, type KeyPath } from "./schema-issues.js";

/** Where something is written in a YAML file. */
export interface YamlPlace {
  line: number;
  column: number;
  /** Counted from 0, in the file's text. */
  offset: number;
  length: number;
}

export type YamlResult<T> =
  | {
      ok: true;
      value: T;
      /** The place of the value at a path, or of the nearest thing above it that is written. */
      locate(path: KeyPath): YamlPlace;
    }
  | { ok: false; problems: Problem[] };

/** Reads YAML against a schema. An empty file is an empty mapping. Problems point at their line and column. */
export function parseYaml<Schema extends z.ZodType>(
  text: string,
  file: string,
  schema: Schema,
): YamlResult<z.output<Schema>> {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: "error" });
  const placeOf = ([offset = 0, end = 0]: readonly number[]): YamlPlace => {
    const { line, col } = lineCounter.linePos(offset);
    return { line, column: col, offset, length: Math.max(1, end - offset) };
  };
  const problemAt = (range: readonly number[], problem: Problem): Problem => {
    const { line, column, length } = placeOf(range);
    return { ...problem, file, line, column, length };
  };

  const fault = syntaxFault(document, text);
  if (fault) return { ok: false, problems: [problemAt(fault.range, { code: "invalid_yaml", ...fault.says })] };

  let data: unknown;
  try {
    data = document.toJS() ?? {};
  } catch (error) {
    return { ok: false, problems: [problemAt([], { code: "invalid_yaml", message: messageOf(error) })] };
  }

  const checked = checkSchema(data, schema);
  if (checked.ok) return { ok: true, value: checked.value, locate: (path) => placeOf(rangeAt(document, path, false)) };
  const problems = checked.issues.map(({ at, ...problem }) =>
    problemAt(rangeAt(document, at, problem.code === "unknown_key"), problem),
  );
  return { ok: false, problems };
}

interface Fault {
  range: readonly number[];
  says: { message: string; hint?: string };
}

/** Only the first fault is reported, since one mistake makes YAML misread all that follows. */
function syntaxFault(document: Document, text: string): Fault | undefined {
  const [error] = document.errors;
  if (error) return unquotedLiquid(text, error.pos[0]) ?? describeError(error);

  const tag = document.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (tag) return misread(tag.pos, "YAML would drop a first word that starts with !");

  let fault: Fault | undefined;
  visit(document, (_, node, above) => {
    if (!isNode(node) || !node.range) return;
    const [start, end] = node.range;
    const readAsMapping = isMap(node) && node.flow && /^\{[{%]/.test(text.slice(start, start + 2));
    const readAsComment = isScalar(node) && node.type === "PLAIN" && /^ *#\{[{%]/.test(text.slice(end, end + 8));
    if (readAsMapping || readAsComment) fault ??= unquotedLiquid(text, start);
    if (isScalar(node)) fault ??= scalarFault(node, text);
    if (isAlias(node) && above.some((outer) => isNode(outer) && outer.anchor === node.source))
      fault ??= { range: node.range, says: { message: "An alias cannot be inside the value that it stands for" } };
  });
  return fault;
}

function scalarFault({ anchor, tag, type, value, source = "", range }: Scalar, text: string): Fault | undefined {
  if (type !== "PLAIN" || !range) return undefined;
  if (tag === "!") return misread(range, "YAML would drop the ! before this text");
  if (anchor && !text.includes(`*${anchor}`)) return misread(range, `YAML would drop &${anchor} from this text`);
  const losesDigits = typeof value === "number" && /^(?:[+0]\d+|\d{16,})$/.test(source) && String(value) !== source;
  return losesDigits ? misread(range, `YAML would read ${source} as the number ${value}`) : undefined;
}

function misread(range: readonly number[], message: string): Fault {
  return { range, says: { message, hint: "Put quotes around the whole value." } };
}

function describeError(error: YAMLError): Fault {
  const hints: Partial<Record<YAMLError["code"], string>> = {
    TAB_AS_INDENT: "Indent with spaces.",
    MULTILINE_IMPLICIT_KEY: "Write this line as key: value, with an ordinary space after the colon, or remove it.",
    DUPLICATE_KEY: "Remove one of the two.",
    BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put quotes around any text that holds ": ".',
    UNEXPECTED_TOKEN:
      "Put quotes around text that starts with a bracket. Quotes inside quoted text must be of the other kind: \"Hi {{ name | default: 'there' }}\".",
  };
  const message = error.code === "MULTIPLE_DOCS" ? "The file must hold one YAML document" : error.message;
  return { range: error.pos, says: { message, hint: hints[error.code] } };
}

/** Explains the line at an offset, if its value is Liquid without quotes. */
function unquotedLiquid(text: string, offset: number): Fault | undefined {
  const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const [line = ""] = text.slice(lineStart).split(/\r?\n/, 1);
  const [, lead = "", value = ""] = /^(\s*(?:- +)?[\w.-]+: +|\s*- +)([^"'|>\s].*)$/.exec(line.trimEnd()) ?? [];
  if (!/\{[{%]/.test(value)) return undefined;

  const quoted = value.includes('"') ? `'${value.replaceAll("'", "''")}'` : JSON.stringify(value);
  const start = lineStart + lead.length;
  return {
    range: [start, start + value.length],
    says: { message: "Text with Liquid in it needs quotes", hint: `Quote it: ${lead.trimStart()}${quoted}` },
  };
}

function rangeAt(document: Document, path: KeyPath, wantKey: boolean): readonly number[] {
  let node: unknown = document.contents;
  let key: Node | undefined;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(step))
      : undefined;
    const child = isSeq(node) ? node.items[Number(step)] : pair?.value;
    if (!pair && !child) return key?.range ?? (isNode(node) ? node.range?.slice(0, 1) : undefined) ?? [];
    key = isNode(pair?.key) ? pair.key : undefined;
    node = child;
  }
  if (isAlias(node)) node = node.resolve(document);
  const target = !wantKey && isScalar(node) && node.source !== "" ? node : (key ?? node);
  return (isNode(target) ? target.range : undefined) ?? [];
}
