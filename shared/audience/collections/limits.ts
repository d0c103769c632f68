import { DearlyError } from "../../core/errors.js";

/** Every process that renders from a collection holds all of it. */
export const MOST_ROWS = 250_000;
export const MOST_BYTES = 50_000_000;
export const MOST_COLUMNS = 500;
/** YAML takes about a second for each megabyte. */
export const MOST_YAML_BYTES = 2_000_000;

const FIX = "Remove the rows or columns that no template reads, or fetch the data with a feed.";

export function limitRows(label: string, count: number): void {
  if (count <= MOST_ROWS) return;
  throw new DearlyError("too_large", `${label} has over ${MOST_ROWS.toLocaleString("en")} rows. ${FIX}`);
}

export function limitBytes(label: string, bytes: number): void {
  if (bytes > MOST_BYTES) throw new DearlyError("too_large", `${label} is over ${MOST_BYTES / 1e6} MB. ${FIX}`);
}

export function limitColumns(label: string, count: number): void {
  if (count > MOST_COLUMNS) throw new DearlyError("too_large", `${label} has over ${MOST_COLUMNS} columns. ${FIX}`);
}
