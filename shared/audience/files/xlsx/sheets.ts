import { DearlyError } from "../../../core/errors.js";
import { HEADER_SEARCH_ROWS } from "../header.js";
import type { Cell, Reading, Row, Table } from "../types.js";
import { Archive, type XmlAttributes } from "./archive.js";
import { isoText, type NumberSpeller, plain } from "./number-formats.js";
import { readWorkbook, RichText, type Workbook } from "./workbook.js";

const MAX_SHEET_BYTES = 2048 * 2 ** 20;
const MAX_SHEETS_SEARCHED = 50;
const UNCALCULATED =
  "holds a formula that was never worked out, and is read as an empty cell. Open the workbook in a spreadsheet and save it";
const HIDDEN_DIGITS =
  "has more decimals than the sheet shows, and a template prints them all. Round it there or with round";

/** The sheet that was asked for, or else each visible one. The header will show which holds the people. */
export async function openSheets(path: string, { label, options }: Reading): Promise<Table[]> {
  const archive = new Archive(path, label);
  const workbook = await readWorkbook(archive);
  if (workbook.sheets.length === 0) {
    throw new DearlyError("invalid_input", `${label} is not an xlsx workbook. Save it as xlsx or CSV, not zipped.`);
  }
  const wanted = options.sheet?.toLowerCase();
  const sheets = workbook.sheets.filter(({ name, hidden }) => (wanted ? name.toLowerCase() === wanted : !hidden));
  if (sheets.length === 0) {
    const names = workbook.sheets.map(({ name }) => name).join(", ");
    throw new DearlyError("invalid_input", `${label} has no such sheet. Give --sheet one of: ${names}.`);
  }

  const tables: Table[] = [];
  for (const { name, part } of sheets.slice(0, MAX_SHEETS_SEARCHED)) {
    const rows = (): AsyncGenerator<Row[]> => sheetRows(archive, part, workbook);
    tables.push({ sheet: name, top: await topRows(rows()), rows });
  }
  return tables;
}

async function topRows(batches: AsyncIterable<Row[]>): Promise<Row[]> {
  const top: Row[] = [];
  for await (const rows of batches) {
    top.push(...rows);
    if (top.length >= HEADER_SEARCH_ROWS) break;
  }
  return top.slice(0, HEADER_SEARCH_ROWS);
}

async function* sheetRows(archive: Archive, part: string, workbook: Workbook): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  const inlineText = new RichText();
  let row: Row = { line: 0, cells: [] };
  let cell: XmlAttributes = {};
  let column = -1;
  let hasFormula = false;

  function open(name: string, attributes: XmlAttributes): void {
    if (name === "row") {
      row = { line: Number(attributes.r) || row.line + 1, cells: [] };
      if (attributes.hidden === "1" || attributes.hidden === "true") row.isHidden = true;
      column = -1;
    } else if (name === "c") {
      cell = attributes;
      hasFormula = false;
      column = columnIndex(attributes.r) ?? column + 1;
    }
  }

  function close(name: string, text: string): void {
    // A formula's result is stored like any value, except that text is in place.
    inlineText.close(name === "v" && cell.t === "str" ? "t" : name, text);
    if (name === "row") rows.push(row);
    else if (name === "f") hasFormula = true;
    else if (name === "v" || name === "is")
      put(name === "is" || cell.t === "str" ? inlineText.take() : storedValue(text, cell, workbook, withWarning));
    else if (name === "c" && hasFormula && lacksResult(row.cells[column], cell, workbook))
      put(withWarning("", UNCALCULATED));
  }

  function put(value: Cell): void {
    while (row.cells.length < column) row.cells.push("");
    row.cells[column] = value;
  }

  function withWarning(exact: string, says: string): Cell {
    return { exact, warning: { reference: cell.r ?? `${column + 1} of row ${row.line}`, says } };
  }

  const steps = archive.walk(part, { open, close }, MAX_SHEET_BYTES);
  try {
    while (!(await steps.next()).done) yield rows.splice(0);
  } finally {
    await steps.return(undefined);
  }
}

/** Libraries write a formula with no result, or with 0 in its place. A real empty result is marked as text. */
function lacksResult(value: Cell = "", { t: type }: XmlAttributes, { isUncalculated }: Workbook): boolean {
  if (typeof value === "string") return value === "" && (type !== "str" || isUncalculated);
  return isUncalculated && value.isZero === true;
}

function storedValue(
  text: string,
  { t: type, s: style }: XmlAttributes,
  workbook: Workbook,
  withWarning: (exact: string, says: string) => Cell,
): Cell {
  if (text === "") return "";
  if (type === "e") return withWarning("", "holds a formula's error, and is read as an empty cell");
  if (type === "s") return workbook.strings[Number(text)] ?? "";
  if (type === "b") return { exact: String(text === "1" || text === "true") };
  if (type === "d") return { exact: isoText(text) };
  // An id with more digits than a double holds, as libraries write them.
  if (/^\d{16,}$/.test(text) || !Number.isFinite(Number(text))) return { exact: text };
  const speller: NumberSpeller = workbook.spellers[Number(style ?? 0)] ?? plain;
  const exact = speller(Number(text));
  if (speller.hidesDigits?.(exact)) return withWarning(exact, HIDDEN_DIGITS);
  return text === "0" ? { exact, isZero: true } : { exact };
}

/** 0 for A1, 27 for AB1. */
function columnIndex(reference = ""): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  if (letters === undefined) return undefined;
  let number = 0;
  for (const letter of letters) number = number * 26 + letter.charCodeAt(0) - 64;
  return number - 1;
}
