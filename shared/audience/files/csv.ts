import { CsvError, parse, type Options } from "csv-parse/sync";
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
 * Feeds csv-parse a block of lines at a time, and numbers the rows. Parsing is strict, and only a line that fails is
 * read leniently and alone: in a lenient parse of the whole, one stray quote swallows the people after it.
 */
class RowSplitter {
  readonly #delimiter: string;
  #line = 1;
  /** The lines of a row whose quoted cell goes on in the next block. */
  #unfinished: string[] = [];

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
  }

  split(block: string, isLast: boolean): Row[] {
    const lines = this.#unfinished.concat(block.split("\n").slice(0, -1));
    const rows: Row[] = [];
    let next = 0;
    while (next < lines.length) {
      const line = lines[next] ?? "";
      if (!line.includes('"')) {
        rows.push({ line: this.#line + next++, cells: line.split(this.#delimiter) });
        continue;
      }
      const rest = lines.slice(next).join("\n");
      const { records, fault } = this.#parseStrictly(`${rest}\n`);
      for (const cells of records) {
        rows.push({ line: this.#line + next, cells });
        next += lineCount(cells);
      }
      if (!fault) break;
      if (fault.code === "CSV_QUOTE_NOT_CLOSED" && !isLast && rest.length < MAX_QUOTED_LENGTH) break;
      rows.push(this.#parseLeniently(lines[next] ?? "", this.#line + next++));
    }
    this.#line += next;
    this.#unfinished = lines.slice(next);
    return rows;
  }

  /** The records before the first fault. */
  #parseStrictly(text: string): { records: string[][]; fault?: CsvError } {
    try {
      return { records: this.#parse(text) };
    } catch (fault) {
      if (!(fault instanceof CsvError)) throw fault;
      const whole = Number(fault.records);
      return { records: whole > 0 ? this.#parse(text, { to: whole }) : [], fault };
    }
  }

  #parseLeniently(text: string, line: number): Row {
    try {
      return { line, cells: this.#parse(text, { relax_quotes: true, rtrim: false })[0] ?? [] };
    } catch (fault) {
      if (!(fault instanceof CsvError)) throw fault;
      return { line, cells: [], fault: 'A quote (") opens and is never closed' };
    }
  }

  #parse(text: string, options?: Options): string[][] {
    // Trimming slows the parser, and only spaces beside a quote need it.
    const trim = text.includes(' "') || text.includes('" ');
    const layout = { delimiter: this.#delimiter, record_delimiter: "\n", relax_column_count: true };
    return parse(text, { ...layout, ltrim: trim, rtrim: trim, ...options });
  }
}

function lineCount(cells: readonly string[]): number {
  let count = 1;
  for (const cell of cells) if (cell.includes("\n")) count += cell.split("\n").length - 1;
  return count;
}
