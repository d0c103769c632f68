import type { Roster } from "../roster.js";
import type { Audience, AudienceEntry } from "../types.js";
import type { Column } from "./headings.js";

export type DateOrder = "day-first" | "month-first";
export type DecimalMark = "point" | "comma";

export interface AudienceFileOptions {
  /**
   * The key for a heading, such as `{ Kontakt: "email" }`. "-" leaves the column out. A key that ends in ":text"
   * keeps the cells as written, ":json" parses them, ":boolean" reads yes and no, and ":attribute" is not consent.
   */
  map?: Readonly<Record<string, string>>;
  /** The country of phone numbers that have no country code, such as "US". */
  defaultCountry?: string;
  /** How to read 01/02/2027 in a column whose other dates do not settle it. */
  dateOrder?: DateOrder;
  /** How to read 1.234 and 1,234 in a column whose other numbers do not settle it. */
  decimal?: DecimalMark;
  /** Such as "windows-1251" or "shift_jis". Unicode and Western European text need none. */
  encoding?: string;
  /** The worksheet's name. By default, the first visible one that has an id, email or phone column. */
  sheet?: string;
  /** What to call the file in messages. By default, its name. */
  label?: string;
}

/** What every part of reading one file needs. */
export interface Reading {
  label: string;
  options: AudienceFileOptions;
  warn(message: string): void;
}

export interface Reader {
  columns: Record<string, string>;
  sourceOf: (key: string) => Column | undefined;
  addressHints?: Audience["addressHints"];
  /** A table in text, whose headings are all known and whose words can be searched for. */
  isText?: boolean;
  read(roster: Roster): AsyncIterable<AudienceEntry[]>;
}

/** Text as someone typed it, or a workbook's number or date, whose spelling leaves nothing to interpret. */
export type Cell = string | { exact: string; isZero?: boolean; warning?: { reference: string; says: string } };

export interface Row {
  line: number;
  cells: Cell[];
  /** Why the row could not be split into cells. */
  fault?: string;
  /** It is the last line of a text, and has no line ending. */
  isUnended?: boolean;
  /** By hand or by a filter, in a workbook. */
  isHidden?: boolean;
}

/** One way to see a file as rows: a worksheet, or text split at one delimiter. */
export interface Table {
  sheet?: string;
  delimiter?: string;
  /** The first rows, among which the header is. */
  top: Row[];
  rows(): AsyncIterable<Row[]>;
}

export function cellText(cell: Cell | undefined = ""): string {
  return typeof cell === "string" ? cell.trim() : cell.exact;
}
