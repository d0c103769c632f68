import { DearlyError } from "../../core/errors.js";

export interface Page<Item> {
  items: Item[];
  /** Pass it as `cursor` for the next page. Null on the last. */
  nextCursor: string | null;
}

export interface PageRequest {
  /** The `nextCursor` of the page before. */
  cursor?: string;
  /** 50 by default, 1,000 at most. */
  limit?: number;
}

export function pageLimit({ limit = 50 }: PageRequest): number {
  return Math.max(1, Math.min(limit, 1000));
}

/** A row id that was given as text, if it is one. */
export function readId(text: string): number | undefined {
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

export function readCursor({ cursor }: PageRequest): number | undefined {
  if (cursor === undefined) return undefined;
  const position = readId(cursor);
  if (position === undefined)
    throw new DearlyError("invalid_input", "The cursor is not one that an earlier page gave.");
  return position;
}

/** Makes a page from up to `limit + 1` rows: the extra one only shows that there are more. */
export function pageFrom<Row, Item>(
  rows: readonly Row[],
  limit: number,
  positionOf: (row: Row) => number,
  describe: (row: Row) => Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map((row) => describe(row)),
    nextCursor: last === undefined ? null : String(positionOf(last)),
  };
}
