import { DearlyError } from "../../core/errors.js";
import { dateEvidence, toIsoDate } from "./dates.js";
import type { Column } from "./headings.js";
import { numberEvidence, toPlainNumber } from "./numbers.js";
import type { DateOrder, DecimalMark, Reading, Row } from "./types.js";

/** Gives a date or number its one unambiguous spelling. Undefined for any other text. */
export type Respell = (text: string) => string | undefined;

/** If this many rows hold no local date or number, the rest are not surveyed. */
const SAMPLE_ROWS = 5000;

const OF_BIRTH = /birth|born|(?:^|_)dob(?:$|_)|geburt|geboren|naissance|nacimiento/;

interface Example {
  line: number;
  text: string;
}

/** The first cell of each kind in a column. */
interface Survey {
  column: Column;
  dates: Partial<Record<DateOrder | "either", Example>>;
  numbers: Partial<Record<DecimalMark | "either" | "neither", Example>>;
}

/**
 * Decides, a column at a time, how dates and numbers are spelled. 01/02/2027 on the first row may be settled only
 * by the last, so this reads ahead. What nothing settles stays as written, for a template to print or refuse.
 */
export async function findConventions(
  rows: AsyncIterable<Row[]>,
  columns: readonly Column[],
  delimiter: string | undefined,
  reading: Reading,
): Promise<Map<Column, Respell>> {
  const surveys = await survey(rows, columns);
  const conventions = new Map<Column, Respell>();
  for (const found of surveys) {
    const respell = dateConvention(found, reading) ?? numberConvention(found, fileMark(surveys, delimiter), reading);
    if (respell) conventions.set(found.column, respell);
  }
  return conventions;
}

async function survey(batches: AsyncIterable<Row[]>, columns: readonly Column[]): Promise<Survey[]> {
  const surveys = columns.map((column): Survey => ({ column, dates: {}, numbers: {} }));
  let surveyed = 0;
  for await (const rows of batches) {
    for (const row of rows) for (const found of surveys) noteCell(found, row);
    surveyed += rows.length;
    if (surveyed >= SAMPLE_ROWS && !surveys.some(needsWholeColumn)) break;
  }
  return surveys;
}

function noteCell({ column, dates, numbers }: Survey, { line, cells }: Row): void {
  const cell = cells[column.index];
  if (typeof cell !== "string" || !/^\s*[-−]?\d+\D/.test(cell)) return;
  const text = cell.trim();
  const order = dateEvidence(text);
  if (order) dates[order] ??= { line, text };
  const mark = order ? undefined : numberEvidence(text);
  if (mark) numbers[mark] ??= { line, text };
}

function needsWholeColumn({ dates, numbers }: Survey): boolean {
  return Object.keys(dates).length > 0 || (!numbers.point && (numbers.comma ?? numbers.either) !== undefined);
}

function dateConvention({ column, dates }: Survey, reading: Reading): Respell | undefined {
  const { "day-first": dayFirst, "month-first": monthFirst, either } = dates;
  const example = dayFirst ?? monthFirst ?? either;
  if (!example) return undefined;
  const isPast = OF_BIRTH.test(column.key);
  if (dayFirst && monthFirst) {
    if (either) throw mixed(column, dayFirst, monthFirst, either, reading);
    return (text) => toIsoDate(text, "day-first", isPast) ?? toIsoDate(text, "month-first", isPast);
  }
  // No country writes the month first with points.
  const dayIsFirst = dayFirst ?? (!monthFirst && example.text.includes("."));
  const order = dayIsFirst ? "day-first" : monthFirst ? "month-first" : reading.options.dateOrder;
  if (!order) {
    reading.warn(`${place(column, example)} could be day-first or month-first. To use it as a date, add --date-order.`);
    return undefined;
  }
  return announced((text) => toIsoDate(text, order, isPast), column, example, reading);
}

function numberConvention(found: Survey, usual: DecimalMark | undefined, reading: Reading): Respell | undefined {
  const { column, numbers } = found;
  const { point, comma, either, neither } = numbers;
  const example = comma ?? either ?? point;
  if (!example || neither) return undefined;
  if (point && comma) {
    if (either) throw mixed(column, point, comma, either, reading);
    reading.warn(`${place(column, comma)} stays as written, since line ${point.line} has ${point.text}.`);
    return undefined;
  }
  const mark = comma ? "comma" : point ? "point" : reading.options.decimal;
  if (mark) return announced((text) => toPlainNumber(text, mark), column, example, reading);
  if (usual === "comma") return announced((text) => toPlainNumber(text, usual), column, example, reading);

  // A template refuses to compute with 1,234, but would take 1.234 for a little over one.
  const ambiguity = `${place(column, example)} could have a decimal mark or a thousands mark.`;
  const fix = "Say which with --decimal point or --decimal comma.";
  if (example.text.includes(",")) reading.warn(`${ambiguity} It stays as written. ${fix}`);
  else if (!usual) throw new DearlyError("invalid_input", `${reading.label}: ${ambiguity} ${fix}`);
  return undefined;
}

/** The decimal mark of the file as a whole, if its columns and its delimiter agree. Semicolons go with commas. */
function fileMark(surveys: readonly Survey[], delimiter: string | undefined): DecimalMark | undefined {
  const hasPoint = surveys.some(({ numbers }) => numbers.point && !numbers.neither);
  const hasComma = surveys.some(({ numbers }) => numbers.comma && !numbers.neither);
  if (hasComma) return !hasPoint && delimiter === ";" ? "comma" : undefined;
  return hasPoint || delimiter !== ";" ? "point" : undefined;
}

/** Tells the user of a column whose cells will not print as they were written. */
function announced(respell: Respell, column: Column, example: Example, reading: Reading): Respell {
  const read = respell(example.text);
  if (read !== example.text) {
    const keep = `To print the column as written, add --map "${column.heading}=${column.key}:text".`;
    reading.warn(`${place(column, example)} is read as ${read}. ${keep}`);
  }
  return respell;
}

function mixed(column: Column, one: Example, other: Example, unclear: Example, { label }: Reading): DearlyError {
  return new DearlyError(
    "invalid_input",
    `${label}: ${place(column, unclear)} can be read two ways, since line ${one.line} has ${one.text} and line ` +
      `${other.line} has ${other.text}. Write the column one way, or add --map "${column.heading}=${column.key}:text".`,
  );
}

function place(column: Column, { line, text }: Example): string {
  return `${text} in column "${column.heading}" (line ${line})`;
}
