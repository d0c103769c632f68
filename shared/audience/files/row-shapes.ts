import { normalizeEmail } from "../../core/addresses.js";
import { namesIdentifier, type Header } from "./header.js";
import { headingKey, type Column } from "./headings.js";
import { cellText, type Reading, type Row } from "./types.js";

/**
 * Makes a function that says why a row's cells do not belong under the header. It is given the rows of one reading,
 * in order. `identifiers` are the columns that say who a row is about.
 */
export function shapeChecker(
  header: Header,
  identifiers: readonly Column[],
  reading: Reading,
): (row: Row) => string | undefined {
  const keys = keysOf(header.headings);
  const width = usualWidth(header);
  const identifying = identifiers.map(({ index }) => index);
  const emailAt = identifiers.find(({ key }) => key === "email")?.index;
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
    return row.cells.length < keys.length ? shortFault(row, keys.length, emailAt) : longFault(row, header, width);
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

/** Nothing says which cells a short row lacks, unless it ends with its email address, in the right column. */
function shortFault({ cells, isUnended }: Row, width: number, emailAt: number | undefined): string | undefined {
  const counts = `The row has ${cells.length} of the header's ${width} cells`;
  if (isUnended) return `${counts}, and the file ends there. If it was cut short, export it again`;
  const last = cells.findLastIndex((cell) => cellText(cell) !== "");
  if (last === emailAt && normalizeEmail(cellText(cells[last]))) return undefined;
  return `${counts}, so its values may be in the wrong columns. Give it an empty cell for each that it lacks`;
}

/** A delimiter inside an unquoted value moves every later value into the wrong column, even if the last is empty. */
function longFault({ cells }: Row, { headings, table }: Header, usual: number): string | undefined {
  if (cells.length <= headings.length) return undefined;
  const filled = cells.findLastIndex((cell) => cellText(cell) !== "") + 1;
  const mayHaveMoved = cells.length > usual && filled > 2;
  if (!mayHaveMoved && filled <= headings.findLastIndex(Boolean) + 1) return undefined;
  const counts = `The row has ${cells.length} cells and the header has ${headings.length}`;
  return `${counts}. Put quotes around a value that holds ${JSON.stringify(table.delimiter)}`;
}
