import type { PageRequest, Page } from "../../shared/pipeline/runtime/paging.js";
import type { JsonFlag } from "./options.js";
import { printJson, stderr, stdout } from "./terminal/screen.js";
import { dim, table, type Text } from "./terminal/text.js";

export interface ListFlags extends JsonFlag {
  limit?: number;
}

interface Listing<Item> {
  fetch(page: PageRequest): Promise<Page<Item>>;
  heading: readonly string[];
  row(item: Item): Text[] | Promise<Text[]>;
  json(item: NoInfer<Item>): object | Promise<object>;
  whenEmpty: string;
}

const TABLE_ROWS = 50;
const PAGE_SIZE = 1000;

/** Prints a table, or with --json one item a line, a page at a time. */
export async function printList<Item>(flags: ListFlags, listing: Listing<Item>): Promise<void> {
  let left = flags.limit ?? (flags.json ? Infinity : TABLE_ROWS);
  let cursor: string | undefined;
  const rows: Text[][] = [];
  do {
    const { items, nextCursor } = await listing.fetch({ cursor, limit: Math.min(left, PAGE_SIZE) });
    if (!flags.json) rows.push(...(await Promise.all(items.map(async (item) => listing.row(item)))));
    else if (!(await printJson(...(await Promise.all(items.map(async (item) => listing.json(item))))))) return;
    left -= items.length;
    cursor = nextCursor ?? undefined;
  } while (cursor !== undefined && left > 0);

  if (flags.json) return;
  stdout.lines(rows.length > 0 ? table(rows, listing.heading) : [listing.whenEmpty]);
  if (cursor !== undefined) stderr.line(dim("There are more. Raise --limit, or use --json for all."));
}

/** A full export reads in the order that things happened. A limited list starts with the newest. */
export const wantsOldestFirst = (flags: ListFlags): boolean => flags.json === true && flags.limit === undefined;
