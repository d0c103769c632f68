import { CsvError, parse, type Options } from "csv-parse/sync";
import { drawnLayout, drawnSplitter } from "./drawn-tables.js";
import { HEADER_SEARCH_ROWS } from "./header.js";
import type { Source } from "./source.js";
import { lineBlocks } from "./text-blocks.js";
import type { Reading, Row, Table } from "./types.js";

const DELIMITERS = [",", ";", "\t", "|"];
/** A quote that stays open for longer than this is taken for a typing mistake. */
const MAX_QUOTED_LENGTH = 2 ** 20;

const STRICT: Options = { trim: true };
/** Takes `32" screen` as it is. */
const LENIENT: Options = { trim: true, relax_quotes: true };
/** Also takes `"Bud" Smith`, but no spaces after a closing quote. */
const LAST_RESORT: Options = { ltrim: true, relax_quotes: true };

/** The file as split by each delimiter that it may use. The header will show which is right. */
export function openCsv(source: Source, sample: string, reading: Reading): Table[] {
  const declared = /^"?sep=(.)/i.exec(sample)?.[1];
  const topLines = sample.split("\n", HEADER_SEARCH_ROWS).join("\n");
  const drawn = declared ? undefined : drawnLayout(topLines.split("\n"));
  const splitterFor = (delimiter: string): Pick<RowSplitter, "split"> =>
    drawn ? drawnSplitter(drawn) : new RowSplitter(delimiter);
  return (drawn ? [drawn.delimiter] : declared ? [declared] : DELIMITERS).map((delimiter) => ({
    delimiter,
    top: splitterFor(delimiter).split(`${topLines}\n`, true),
    async *rows() {
      const splitter = splitterFor(delimiter);
      for await (const block of lineBlocks(source, reading)) {
        if (block.endsWith("\n")) yield splitter.split(block, false);
        else yield withUnendedLast(splitter.split(`${block}\n`, true));
      }
      yield splitter.split("", true);
    },
  }));
}

function withUnendedLast(rows: Row[]): Row[] {
  return rows.map((row) => (row === rows.at(-1) ? { ...row, isUnended: true } : row));
}

/**
 * Turns lines into numbered rows with csv-parse. It is never given a line that may leave a quote open together with
 * others, since one stray quote would then swallow the people after it.
 */
class RowSplitter {
  readonly #delimiter: string;
  readonly #opensQuote: RegExp;
  #line = 1;
  /** The lines of a row whose quoted cell goes on in the next block. */
  #unfinished: string[] = [];

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
    this.#opensQuote = new RegExp(`(^|\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}) *"`);
  }

  split(block: string, isLast: boolean): Row[] {
    const lines = this.#unfinished.concat(block.split("\n").slice(0, -1));
    const runs: Row[][] = [];
    let runStart = 0;
    let next = 0;
    while (next < lines.length) {
      const span = this.#opensQuote.test(lines[next] ?? "") ? quotedSpan(lines, next) : 1;
      if (span === "unfinished" && !isLast) break;
      if (span === 1) {
        next += 1;
        continue;
      }
      const cells = typeof span === "number" ? this.#parse(lines.slice(next, next + span), STRICT)?.[0] : undefined;
      runs.push(this.#oneRowEach(lines.slice(runStart, cells ? next : next + 1), this.#line + runStart));
      if (cells) runs.push([{ line: this.#line + next, cells }]);
      runStart = next += cells ? Number(span) : 1;
    }
    runs.push(this.#oneRowEach(lines.slice(runStart, next), this.#line + runStart));
    this.#line += next;
    this.#unfinished = lines.slice(next);
    return runs.flat();
  }

  /** Halves the lines until the one that does not make a row by itself stands alone. */
  #oneRowEach(lines: readonly string[], line: number): Row[] {
    if (lines.length === 0) return [];
    const records = this.#parse(lines, LENIENT) ?? (lines.length === 1 ? this.#parse(lines, LAST_RESORT) : undefined);
    if (records?.length === lines.length) return records.map((cells, place) => ({ line: line + place, cells }));
    if (lines.length === 1) return [{ line, cells: [], fault: 'A quote (") opens and is never closed' }];
    const half = lines.length >> 1;
    return [...this.#oneRowEach(lines.slice(0, half), line), ...this.#oneRowEach(lines.slice(half), line + half)];
  }

  #parse(lines: readonly string[], quoting: Options): string[][] | undefined {
    try {
      return parse(`${lines.join("\n")}\n`, {
        delimiter: this.#delimiter,
        record_delimiter: "\n",
        relax_column_count: true,
        ...quoting,
      });
    } catch (fault) {
      if (fault instanceof CsvError) return undefined;
      throw fault;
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
