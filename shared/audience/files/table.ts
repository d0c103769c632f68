import type { Attributes } from "../../core/vocabulary.js";
import { badRow, IDENTIFIERS, type Roster } from "../roster.js";
import type { AudienceEntry } from "../types.js";
import { cleanText, jsonValue, meansNothing, plainValue } from "./cells.js";
import { findConventions, type Respell } from "./conventions.js";
import { findHeader, type Header } from "./header.js";
import { columnFinder, planColumns, type Column } from "./headings.js";
import { admitRow, setterFor } from "./nesting.js";
import { shapeChecker } from "./row-shapes.js";
import { cellText, type Cell, type Reader, type Reading, type Row, type Table } from "./types.js";
import { doubter } from "./warnings.js";

const HIDDEN_FIX = "To leave them out, copy the others to a new sheet.";
const TOTAL = /^(grand total|totals?|sum|summe|gesamt):?$/i;
const ROUNDED_NUMBER = /^\d[.,]\d+E\+\d+$/;

/** Reads people from rows under a header, whether they come from text or from a workbook. */
export async function tableReader(tables: readonly Table[], reading: Reading): Promise<Reader> {
  const header = findHeader(tables, reading);
  const columns = planColumns(header.headings, reading);
  const identifying = columns.filter(isIdentifier).map(({ index }) => index);
  const interpreted = columns.filter(({ index, type }) => !type && !identifying.includes(index));
  const conventions = await findConventions(dataRows(header), interpreted, header.table.delimiter, reading);
  const fields = columns.map((column) => ({
    index: column.index,
    read: cellReader(column, conventions.get(column), reading),
    set: setterFor(column.key),
  }));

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
    isText: header.table.delimiter !== undefined,
    async *read(roster) {
      const shapeFault = shapeChecker(header, columns.filter(isIdentifier), reading);
      let hidden: Row | undefined;
      for await (const rows of dataRows(header)) {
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

async function* dataRows({ table, line }: Header): AsyncGenerator<Row[]> {
  for await (const rows of table.rows()) yield rows.filter((row) => row.line > line && !isBlank(row));
}

function isBlank({ cells, fault }: Row): boolean {
  // Text copied from a chat or a README ends with its code fence.
  const isFence = cells.length === 1 && cells[0] === "```";
  return isFence || (!fault && cells.every((cell) => cellText(cell) === ""));
}

function cellReader(
  column: Column,
  respell: Respell | undefined,
  reading: Reading,
): (cell: Cell, line: number) => unknown {
  const interpret = interpreter(column);
  const doubt = doubter(column, reading);
  return (cell, line) => {
    if (typeof cell !== "string") return interpret(cell.exact);
    const text = cleanText(cell);
    if (text !== "") doubt(text, line);
    return interpret(respell?.(text) ?? text);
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
