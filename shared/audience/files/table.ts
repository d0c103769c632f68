import type { Attributes } from "../../core/vocabulary.js";
import { badRow, IDENTIFIERS, type Roster } from "../roster.js";
import type { AudienceEntry } from "../types.js";
import { addressHints, filledCells, planWithCells, plusRestorer } from "./address-columns.js";
import { cleanText, jsonValue, meansNothing, plainValue } from "./cells.js";
import { findConventions, type Respell } from "./conventions.js";
import { findHeader, type Header } from "./header.js";
import { columnFinder, type Column } from "./headings.js";
import { isMargin, withoutFooter } from "./margins.js";
import { admitRow, setterFor } from "./nesting.js";
import { shapeChecker } from "./row-shapes.js";
import type { Cell, Reader, Reading, Row, Table } from "./types.js";
import { valueReader } from "./values.js";
import { cellChecker, sayer } from "./warnings.js";

const HIDDEN_FIX = "To leave them out, copy the others to a new sheet.";
export const TOTAL = /^(grand total|totals?|sum|summe|gesamt):?$/i;
const ROUNDED_NUMBER = /^\d[.,]\d+E\+\d+$/;

/** Reads people from rows under a header, whether they come from text or from a workbook. */
export async function tableReader(tables: readonly Table[], reading: Reading): Promise<Reader> {
  const header = findHeader(tables, reading);
  const top = header.table.top.filter((row) => row.line > header.line && !isMargin(row));
  const dataRows = (): AsyncGenerator<Row[]> => withoutFooter(rowsUnder(header), reading);
  const columns = await planWithCells(header.headings, top, dataRows, reading);
  const identifying = columns.filter(isIdentifier).map(({ index }) => index);
  const interpreted = columns.filter(({ index, type }) => !type && !identifying.includes(index));
  const conventions = await findConventions(dataRows(), interpreted, header.table.delimiter, reading);
  const fields = columns.map((column) => {
    const respell = column.key === "phone" ? plusRestorer(column, top, reading) : conventions.get(column);
    return { index: column.index, read: cellReader(column, respell, top, reading), set: setterFor(column.key) };
  });

  function toEntry(row: Row, roster: Roster): AudienceEntry {
    const attributes: Attributes = {};
    for (const { index, read, set } of fields) {
      const value = read(row.cells[index] ?? "", row.line);
      if (value !== undefined) set(attributes, value);
    }
    const fault = identityFault(attributes);
    return fault ? badRow(row.line, fault) : admitRow(roster, row.line, attributes);
  }

  return {
    columns: Object.fromEntries(columns.map(({ heading, key }) => [heading, key])),
    sourceOf: columnFinder(columns),
    addressHints: addressHints(columns, top),
    isText: header.table.delimiter !== undefined,
    async *read(roster) {
      const shapeFault = shapeChecker(header, top, columns.filter(isIdentifier), reading);
      let hidden: Row | undefined;
      for await (const rows of dataRows()) {
        hidden ??= rows.find(({ isHidden }) => isHidden);
        if (hidden) reading.warn(`Hidden and filtered rows, such as row ${hidden.line}, are read too. ${HIDDEN_FIX}`);
        yield rows.map((row) => {
          const fault = row.fault ?? shapeFault(row);
          return fault ? badRow(row.line, fault) : toEntry(row, roster);
        });
      }
    },
  };
}

function isIdentifier({ key }: Column): boolean {
  return IDENTIFIERS.some((identifier) => identifier === key);
}

export async function* rowsUnder({ table, line }: Header): AsyncGenerator<Row[]> {
  for await (const rows of table.rows()) yield rows.filter((row) => row.line > line && !isMargin(row));
}

export function cellReader(
  column: Column,
  respell: Respell | undefined,
  top: readonly Row[],
  reading: Reading,
): (cell: Cell, line: number) => unknown {
  const say = sayer(column, reading);
  const interpret = interpreter(column);
  const checkCell = cellChecker(column, say, filledCells(top, column.index));
  const readValue = valueReader(column, say);
  return (cell, line) => {
    const isExact = typeof cell !== "string";
    const text = isExact ? cell.exact : cleanText(cell);
    if (isExact && cell.warning) say({ cell: cell.warning.reference }, line, cell.warning.says);
    else if (text !== "") checkCell(text, line);
    const value = interpret((isExact && column.key !== "phone" ? undefined : respell?.(text)) ?? text);
    return readValue && typeof value === "string" ? readValue(value, line) : value;
  };
}

function interpreter(column: Column): (text: string) => unknown {
  if (column.type === "json") return jsonValue;
  if (column.type === "text") return (text) => text || null;
  return isIdentifier(column) ? identifierValue : plainValue;
}

function identifierValue(text: string): string | null {
  if (text === "" || meansNothing(text)) return null;
  // Data tools write 12 as 12.0 once its column has an empty cell.
  return text.endsWith(".0") ? text.replace(/^(\d+)\.0$/, "$1") : text;
}

function identityFault({ id, email, phone }: Attributes): string | undefined {
  const isTotal = (value: unknown): boolean => typeof value === "string" && TOTAL.test(value);
  if (isTotal(id ?? email ?? phone) && [email, phone].every((value) => !value || isTotal(value))) {
    return "The row is a total, not a person";
  }
  if (typeof id === "string" && ROUNDED_NUMBER.test(id))
    return `A spreadsheet rounded the id to ${id}. Format the column as text and export again`;
  return undefined;
}
