import { CsvError, parse } from "csv-parse/sync";
import { HEADER_SEARCH_ROWS } from "./header.js";
import type { Source } from "./source.js";
import { lineBlocks } from "./text-blocks.js";
import type { Reading, Row, Table } from "./types.js";

const DELIMITERS = [",", ";", "\t", "|"];
/** A quote that stays open for longer than this is taken for a typing mistake. */
const MAX_QUOTED_LENGTH = 2 ** 20;

/** The file as split by each delimiter that it may use. The header will show which is right. */
export function openCsv(source: Source, sample: string, reading: Reading): Table[] {
  const declared = /^"?sep=(.)/i.exec(sample)?.[1];
  const topLines = sample.split("\n", HEADER_SEARCH_ROWS).join("\n");
  return (declared ? [declared] : DELIMITERS).map((delimiter) => ({
    delimiter,
    top: new RowSplitter(delimiter).split(`${topLines}\n`, true),
    async *rows() {
      const splitter = new RowSplitter(delimiter);
      for await (const block of lineBlocks(source, reading)) yield splitter.split(block, false);
      yield splitter.split("", true);
    },
  }));
}

/**
 * Splits lines into numbered rows. A well-formed row is split here, at a fraction of csv-parse's cost. A line that is
 * not goes to csv-parse alone: in a lenient parse of the whole, one stray quote swallows the people after it.
 */
class RowSplitter {
  readonly #delimiter: string;
  /** A cell that is quoted whole or does not begin with a quote, then a delimiter or the line's end. */
  readonly #plainCell: RegExp;
  #line = 1;
  /** The lines of a row whose quoted cell goes on in the next block. */
  #unfinished: string[] = [];

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
    const mark = `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}`;
    this.#plainCell = new RegExp(`(?: *"([^"]*(?:""[^"]*)*)" *|(?! *")([^${mark}\\n]*))(${mark}|$)`, "y");
  }

  split(block: string, isLast: boolean): Row[] {
    const lines = this.#unfinished.concat(block.split("\n").slice(0, -1));
    const rows: Row[] = [];
    let next = 0;
    while (next < lines.length) {
      const text = lines[next] ?? "";
      const line = this.#line + next;
      const plain = text.includes('"') ? this.#plainCells(text) : text.split(this.#delimiter);
      if (plain) {
        rows.push({ line, cells: plain });
        next += 1;
        continue;
      }
      const span = quotedSpan(lines, next);
      if (span === "unfinished" && !isLast) break;
      const whole = typeof span === "number" ? lines.slice(next, next + span).join("\n") : undefined;
      const cells = whole === undefined ? undefined : this.#plainCells(whole);
      rows.push(cells ? { line, cells } : this.#parseLeniently(text, line));
      next += cells ? Number(span) : 1;
    }
    this.#line += next;
    this.#unfinished = lines.slice(next);
    return rows;
  }

  #plainCells(text: string): string[] | undefined {
    const cells: string[] = [];
    this.#plainCell.lastIndex = 0;
    for (let match; (match = this.#plainCell.exec(text));) {
      const quoted = match[1];
      cells.push(quoted?.includes('"') ? quoted.replaceAll('""', '"') : (quoted ?? match[2] ?? ""));
      if (match[3] === "") return cells;
    }
    return undefined;
  }

  #parseLeniently(text: string, line: number): Row {
    try {
      return { line, cells: parse(text, { delimiter: this.#delimiter, ltrim: true, relax_quotes: true })[0] ?? [] };
    } catch (fault) {
      if (!(fault instanceof CsvError)) throw fault;
      return { line, cells: [], fault: 'A quote (") opens and is never closed' };
    }
  }
}

/** How many lines it takes, from `first`, for every quote to have its pair. */
function quotedSpan(lines: readonly string[], first: number): number | "unfinished" | "too_long" {
  let quotes = 0;
  let length = 0;
  for (let at = first; at < lines.length; at++) {
    const line = lines[at] ?? "";
    quotes += line.split('"').length - 1;
    if (quotes % 2 === 0) return at - first + 1;
    length += line.length + 1;
    if (length > MAX_QUOTED_LENGTH) return "too_long";
  }
  return "unfinished";
}
