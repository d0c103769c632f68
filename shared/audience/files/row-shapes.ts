import { namesIdentifier, type Header } from "./header.js";
import { headingKey, type Column } from "./headings.js";
import { shortRowChecker } from "./short-rows.js";
import { cellText, type Reading, type Row } from "./types.js";

/**
 * Makes a function that says why a row's cells do not belong under the header. It is given the rows of one reading,
 * in order. `top` is the first of them, and `identifiers` are the columns that say who a row is about.
 */
export function shapeChecker(
  header: Header,
  top: readonly Row[],
  identifiers: readonly Column[],
  reading: Reading,
): (row: Row) => string | undefined {
  const keys = keysOf(header.headings);
  const width = usualWidth(header, top);
  const identifying = identifiers.map(({ index }) => index);
  const shortFault = shortRowChecker(keys.length, top, identifiers, reading);
  let otherHeader: number | undefined;

  function isHeader({ cells }: Row): boolean {
    if (identifying.some((index) => /[\d@]/.test(cellText(cells[index])))) return false;
    const texts = cells.map(cellText);
    const shared = texts.filter((text) => text !== "" && keys.includes(headingKey(text)));
    const names = (text = ""): boolean => namesIdentifier(text, reading);
    return identifying.some((index) => names(texts[index])) || (shared.length > 1 && texts.some(names));
  }

  return (row) => {
    if (isHeader(row)) {
      // Files that were joined end to end may not have their columns in one order.
      otherHeader = keysOf(row.cells.map(cellText)).join() === keys.join() ? undefined : row.line;
      if (otherHeader === undefined) return "The row repeats the header";
    }
    if (otherHeader !== undefined) {
      return `Line ${otherHeader} starts a table with other columns. Give it the columns of the first, or a file of its own`;
    }
    // A workbook's cells say which column they are in.
    if (header.table.delimiter === undefined) return undefined;
    return row.cells.length < keys.length ? shortFault(row) : longFault(row, header, width);
  };
}

function keysOf(headings: string[]): string[] {
  return headings.slice(0, headings.findLastIndex(Boolean) + 1).map(headingKey);
}

/** Some programs end every row with a delimiter, and so write more cells than the header has. */
export function usualWidth({ headings }: Header, rows: readonly Row[]): number {
  const widths = rows.map(({ cells }) => cells.length).sort((a, b) => a - b);
  return Math.max(headings.length, widths[(widths.length - 1) >> 1] ?? 0);
}

/** A delimiter inside an unquoted value moves every later value into the wrong column, even if the last is empty. */
export function longFault({ cells }: Row, { headings, table }: Header, usual: number): string | undefined {
  if (cells.length <= headings.length) return undefined;
  const filled = cells.findLastIndex((cell) => cellText(cell) !== "") + 1;
  const mayHaveMoved = cells.length > usual && filled > 2;
  if (!mayHaveMoved && filled <= headings.findLastIndex(Boolean) + 1) return undefined;
  const counts = `The row has ${cells.length} cells and the header has ${headings.length}`;
  return `${counts}. Put quotes around a value that holds ${JSON.stringify(table.delimiter)}`;
}
