// Data that is kept outside of a render, such as a catalog, and may be far too large for the engine to walk.

/** A value answers this key with its data path, so that the engine need not search for it. */
export const PATH = Symbol("path");
/** A list answers this key with its `Rows`. */
export const ROWS = Symbol("rows");

/** One use of a list filter whose result depends on nothing but the list and the arguments. */
export interface Query {
  /** The filter and its arguments, such as `find:"sku","B-17"`. */
  key: string;
  /** Only the rows that have this value in this column bear on the result. */
  match?: { column: string; value: string | boolean };
  run(rows: readonly unknown[]): unknown;
}

/** A flat list of objects that answers queries itself, as from an index. */
export interface Rows {
  answer(query: Query): unknown;
}

export function rowsOf(value: unknown): Rows | undefined {
  return Array.isArray(value) ? (value as { [ROWS]?: Rows })[ROWS] : undefined;
}

export function ownPathOf(value: unknown): string | undefined {
  return (value as { [PATH]?: string } | null | undefined)?.[PATH];
}

/** How a path names the rows that match: `[sku=B-17]`. */
export function matchText({ column, value }: NonNullable<Query["match"]>): string {
  return `[${column.slice(0, 100)}=${String(value).slice(0, 100)}]`;
}
