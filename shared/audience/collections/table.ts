import { DearlyError } from "../../core/errors.js";
import type { Attributes } from "../../core/vocabulary.js";
import { findConventions } from "../files/conventions.js";
import type { Header } from "../files/header.js";
import { headingKey, planColumns } from "../files/headings.js";
import { isMargin, withoutFooter } from "../files/margins.js";
import { setterFor } from "../files/nesting.js";
import { longFault, usualWidth } from "../files/row-shapes.js";
import { shortRowChecker } from "../files/short-rows.js";
import { cellReader, rowsUnder, TOTAL } from "../files/table.js";
import { cellText, type Reading, type Row, type Table } from "../files/types.js";
import { limitBytes, limitColumns, limitRows } from "./limits.js";

/** Columns whose cells are codes, where 1.10 is not 1.1 and 01-02-03 is no date. */
const CODE = /(?:^|_)(?:id|sku|code|ean|upc|gtin|isbn|mpn)$/;

/** Reads the rows under a header as an audience's are read, but with no thought of who they are. */
export async function readTable(
  tables: readonly Table[],
  reading: Reading,
): Promise<{ rows: Attributes[]; columns: string[] }> {
  const { label } = reading;
  const header = headerOf(tables, reading);
  limitColumns(label, header.headings.length);
  const top = header.table.top.filter((row) => row.line > header.line && !isMargin(row));
  const columns = planColumns(header.headings, reading, { keepsNames: true });
  const interpreted = columns.filter(({ type, key }) => !type && !CODE.test(key));
  const conventions = await findConventions(dataRows(header, reading), interpreted, header.table.delimiter, reading);
  const fields = columns.map((column) => ({
    index: column.index,
    read: cellReader(column, conventions.get(column), top, reading),
    set: setterFor(column.key),
  }));

  const faultOf = shapeChecker(header, top, reading);
  const rows: Attributes[] = [];
  const units = isUnitsRow(top) ? top[0]?.line : undefined;
  if (units) reading.warn(`Line ${units} seems to give the columns' units, and is passed over.`);
  let last: Row | undefined;
  for await (const batch of dataRows(header, reading)) {
    for (const row of batch) {
      if (header.headings.every((heading, index) => heading === cellText(row.cells[index]))) continue;
      if (row.line === units) continue;
      last = row;
      const fault = row.fault ?? faultOf(row);
      if (fault) throw new DearlyError("invalid_input", `${label}, line ${row.line}: ${fault}.`);
      const values: Attributes = {};
      for (const { index, read, set } of fields) set(values, read(row.cells[index] ?? "", row.line) ?? null);
      rows.push(values);
    }
  }
  if (last && rows.length > 2 && TOTAL.test(cellText(last.cells[0]))) {
    rows.pop();
    reading.warn(`Line ${last.line} seems to be a total, and is passed over.`);
  }
  return { rows, columns: [...new Set(columns.map(({ key }) => key.replace(/\..*/s, "")))] };
}

/** A first row with nothing in its first cell, and only words above what are numbers below. */
function isUnitsRow([first, next]: readonly Row[]): boolean {
  const cells = first?.cells.map(cellText) ?? [];
  const isUnit = (text: string, index: number): boolean =>
    /^\D{1,12}$/.test(text) && /^-?\d/.test(cellText(next?.cells[index]));
  return cells[0] === "" && cells.every((text, index) => text === "" || isUnit(text, index));
}

/** A workbook is compressed, so its size says little about what it holds. */
async function* dataRows(header: Header, reading: Reading): AsyncGenerator<Row[]> {
  let [count, length] = [0, 0];
  for await (const rows of withoutFooter(rowsUnder(header), reading)) {
    for (const { cells } of rows)
      for (const cell of cells) length += (typeof cell === "string" ? cell : cell.exact).length;
    limitRows(reading.label, (count += rows.length));
    limitBytes(reading.label, length);
    yield rows;
  }
}

/** The delimiter that gives the most rows of one width, or the first sheet that has rows, and its first full row. */
function headerOf(tables: readonly Table[], { label, warn }: Reading): Header {
  const headers = tables.flatMap((table) => {
    const rows = table.top.filter((row) => !row.fault && !isMargin(row) && !/^sep=/i.test(cellText(row.cells[0])));
    const widths = rows.map(({ cells }) => cells.findLastIndex((cell) => cellText(cell) !== "") + 1);
    const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1] ?? 0;
    // A title or an export's details may stand above it, and fill fewer cells.
    const row = rows.find(
      ({ cells }) => cells.filter((cell) => cellText(cell) !== "").length > Math.min(usual / 2, usual - 1),
    );
    if (!row) return [];
    const alike = rows.filter(({ cells }) => cells.length === row.cells.length).length;
    const fit = row.cells.length > 1 ? alike + row.cells.length / 1000 : 0;
    // One column may have a delimiter in some of its values, which then splits no row above them.
    const isLate = table.delimiter !== undefined && row !== rows[0] && alike * 2 <= rows.length - rows.indexOf(row);
    return [{ table, line: row.line, headings: row.cells.map(cellText), fit: isLate ? -1 : fit }];
  });
  const [header] = headers[0]?.table.sheet === undefined ? headers.toSorted((a, b) => b.fit - a.fit) : headers;
  if (!header?.headings.some((heading) => /\p{L}/u.test(headingKey(heading)))) {
    const fix = "Add a first row that names the columns, such as: sku,name,price";
    throw new DearlyError("invalid_input", `${label} has no header. ${fix}`);
  }
  if (header.table.sheet !== undefined && headers.length > 1) warn(`Only the sheet "${header.table.sheet}" is read.`);
  return header;
}

function shapeChecker(header: Header, top: readonly Row[], reading: Reading): (row: Row) => string | undefined {
  // A workbook's cells say which column they are in.
  if (header.table.delimiter === undefined) return () => undefined;
  const named = header.headings.findLastIndex(Boolean) + 1;
  const width = usualWidth(header, top);
  const shortFault = shortRowChecker(named, top, [{ index: 0, heading: "", key: "id" }], reading);
  return (row) => (row.cells.length < named ? shortFault(row) : longFault(row, header, width));
}
