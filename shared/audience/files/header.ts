import { normalizeEmail } from "../../core/addresses.js";
import { DearlyError } from "../../core/errors.js";
import { IDENTIFIERS } from "../roster.js";
import { assertMapApplies, headingKey, knownKey, mappedKey, TYPE_SUFFIX } from "./headings.js";
import { isMargin } from "./margins.js";
import { cellText, type Reading, type Row, type Table } from "./types.js";

/** How far down a header is looked for, below titles and export details. */
export const HEADER_SEARCH_ROWS = 50;
const MAX_COLUMNS = 2000;

export interface Header {
  table: Table;
  /** 0 for a bare list of addresses, which has no header. */
  line: number;
  headings: string[];
}

/** Chooses the worksheet or delimiter, and the row, that name the columns. */
export function findHeader(tables: readonly Table[], reading: Reading): Header {
  const candidates = tables.flatMap((table) => table.top.map((row) => asHeader(table, row)));
  const plausible = candidates.filter(({ headings }) => !headings.some(isEmail));
  const named = plausible.filter(({ headings }) => headings.some((heading) => namesIdentifier(heading, reading)));
  const onFirstSheet = named.filter(({ table }) => table.sheet === named[0]?.table.sheet);
  // No later row may be taken for the header, since the people above it would be passed over as titles.
  const lastLine = Math.min(...onFirstSheet.filter((found) => headsPeople(found, reading)).map(({ line }) => line));
  const header = widest(onFirstSheet.filter(({ line }) => line <= lastLine)) ?? bareList(tables);
  if (!header) throw noIdentifier(candidates, plausible, reading);

  if (header.headings.length > MAX_COLUMNS) {
    throw new DearlyError("too_large", `${reading.label} has over ${MAX_COLUMNS} columns. Remove the unused ones.`);
  }
  assertMapApplies(header.headings, reading);
  if (named.some(({ table }) => table.sheet !== header.table.sheet)) {
    reading.warn(`Only the sheet "${header.table.sheet}" of ${reading.label} was read. Choose another with --sheet.`);
  }
  return header;
}

function asHeader(table: Table, row: Row): Header {
  return { table, line: row.line, headings: row.cells.map(cellText) };
}

function isEmail(text: string): boolean {
  return normalizeEmail(text) !== undefined;
}

function isIdentity(text: string): boolean {
  return isEmail(text) || /^(\+[\d ().-]+|\d+)$/.test(text);
}

/** Whether the next row has an address or a number under a heading that names one. */
function headsPeople({ table, line, headings }: Header, reading: Reading): boolean {
  const next = table.top.find((row) => row.line > line && !isMargin(row));
  return headings.some(
    (heading, index) => isIdentity(cellText(next?.cells[index])) && namesIdentifier(heading, reading),
  );
}

export function namesIdentifier(heading: string, { options }: Reading): boolean {
  const written = (mappedKey(heading, options.map) ?? heading).replace(TYPE_SUFFIX, "") || heading;
  const key = knownKey(headingKey(written));
  return IDENTIFIERS.some((identifier) => identifier === key);
}

/** The first of the rows with the most words. Titles have few, and so has a row split at the wrong delimiter. */
function widest(headers: readonly Header[]): Header | undefined {
  const width = ({ headings }: Header): number => headings.filter((heading) => /\p{L}/u.test(heading)).length;
  return headers.toSorted((a, b) => width(b) - width(a))[0];
}

/** One column of addresses needs no heading to be understood. */
function bareList([table]: readonly Table[]): Header | undefined {
  const rows = table?.top.filter((row) => !isMargin(row)).map((row) => row.cells.map(cellText)) ?? [];
  if (!table || rows.some((cells) => cells.slice(1).some(Boolean))) return undefined;
  const first = rows[0]?.[0] ?? "";
  if (isEmail(first)) return { table, line: 0, headings: ["email"] };
  return /^\+[\d ().-]+$/.test(first) ? { table, line: 0, headings: ["phone"] } : undefined;
}

function noIdentifier(candidates: Header[], plausible: Header[], reading: Reading): DearlyError {
  const data = candidates.find(({ headings }) => headings.some(isEmail));
  const header = widest(
    data ? plausible.filter(({ table, line }) => table === data.table && line < data.line) : plausible,
  );
  if (!header?.headings.some(Boolean)) {
    const message = `${reading.label} has no header. Add a first row that names the columns, such as: email,first_name`;
    return new DearlyError("invalid_input", message);
  }
  assertMapApplies(header.headings, reading);
  const likely = header.headings[data?.headings.findIndex(isEmail) ?? -1] || "HEADING";
  const listed = header.headings.filter(Boolean).join(", ").replace(/\p{C}/gu, "").slice(0, 200);
  return new DearlyError(
    "invalid_input",
    `${reading.label} has no email, phone or id column. Its headings are: ${listed}. ` +
      `Rename one, or say which it is with --map "${likely}=email".`,
  );
}
