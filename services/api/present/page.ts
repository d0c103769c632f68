import { pageFrom, type Page as PipelinePage } from "../../../shared/pipeline/runtime/paging.js";
import type { Page } from "../schemas/common.js";

export function presentPage<Row, Item>(page: PipelinePage<Row>, present: (row: Row) => Item): Page<Item> {
  return { items: page.items.map((row) => present(row)), next_cursor: page.nextCursor };
}

/** From up to `limit + 1` rows. */
export function pageOfRows<Row, Item>(
  rows: readonly Row[],
  limit: number,
  positionOf: (row: Row) => number,
  present: (row: Row) => Item,
): Page<Item> {
  const { items, nextCursor } = pageFrom(rows, limit, positionOf, present);
  return { items, next_cursor: nextCursor };
}

export function timeOrNull(time: Date | null | undefined): string | null {
  return time?.toISOString() ?? null;
}
