import { namesIdentifier, type Header } from "./header.js";
import { headingKey } from "./headings.js";
import { cellText, type Reading, type Row } from "./types.js";

/**
 * Makes a function that says why a row's cells do not belong under the header. It is given the rows of one reading,
 * in order. `identifying` holds the places of the columns that say who a row is about.
 */
export function shapeChecker(
  header: Header,
  identifying: readonly number[],
  reading: Reading,
): (row: Row) => string | undefined {
  const keys = keysOf(header.headings);
  const width = usualWidth(header);
  let otherHeader: number | undefined;
  let shortLine: number | undefined;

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
    if (otherHeader === undefined && header.table.delimiter !== undefined && row.cells.length < keys.length) {
      // Some programs leave out the empty cells that end a row, so it is taken. One lost earlier would move the rest.
      shortLine ??= row.line;
      reading.warn(
        `Line ${shortLine} has fewer cells than the header. Check that its values are in the right columns.`,
      );
    }
    if (otherHeader === undefined) return widthFault(row, header, width);
    return `Line ${otherHeader} starts a table with other columns. Give it the columns of the first, or a file of its own`;
  };
}

function keysOf(headings: string[]): string[] {
  return headings.slice(0, headings.findLastIndex(Boolean) + 1).map(headingKey);
}

/** Some programs end every row with a delimiter, and so write more cells than the header has. */
function usualWidth({ table, line, headings }: Header): number {
  const rows = table.top.filter((row) => row.line > line && row.cells.some(Boolean));
  const widths = rows.map(({ cells }) => cells.length).sort((a, b) => a - b);
  return Math.max(headings.length, widths[(widths.length - 1) >> 1] ?? 0);
}

/** A delimiter inside an unquoted value moves every later value into the wrong column, even if the last is empty. */
function widthFault({ cells }: Row, { headings, table }: Header, usual: number): string | undefined {
  if (table.delimiter === undefined || cells.length <= headings.length) return undefined;
  const filled = cells.findLastIndex((cell) => cellText(cell) !== "") + 1;
  const mayHaveMoved = cells.length > usual && filled > 2;
  if (!mayHaveMoved && filled <= headings.findLastIndex(Boolean) + 1) return undefined;
  const counts = `The row has ${cells.length} cells and the header has ${headings.length}`;
  return `${counts}. Put quotes around a value that holds ${JSON.stringify(table.delimiter)}`;
}
