import { isNil, isRecord } from "../values/kinds.js";
import { ownPathOf, rowsOf } from "../values/outside.js";
import { keyText, rootText } from "./missing.js";

const MAX_VISITED = 50_000;

type ItemPlace = readonly [list: unknown, index: number];

function nilIndexes(list: readonly unknown[]): number[] {
  if (rowsOf(list)) return [];
  return [...list.keys()].filter((index) => isNil(list[index]));
}

/**
 * Finds the data path of an object by looking for it in the data. That names an item rightly after any `where`,
 * `sort`, `assign` or partial, at no cost to a render that has no need of the name.
 */
export class DataPaths {
  private readonly paths = new Map<unknown, string>();
  private readonly pending: IterableIterator<[unknown, string]>;
  private visited = 0;
  private explored = 0;
  private readonly mapped = new Map<unknown, { items: readonly unknown[]; key: unknown }>();
  /** For a list made from others: the list and the index that each of its nil items came from. */
  private readonly rearranged = new Map<unknown, Map<number, ItemPlace>>();

  constructor(roots: readonly unknown[]) {
    for (const root of roots) if (root) this.paths.set(root, "");
    this.pending = this.paths.entries();
  }

  pathOf(value: unknown): string | undefined {
    if (typeof value !== "object" || value === null) return undefined;
    const own = ownPathOf(value);
    if (own !== undefined) return own;
    while (!this.paths.has(value) && this.visited < MAX_VISITED && this.paths.size > this.explored) this.exploreNext();
    return this.paths.get(value) || undefined;
  }

  /** Notes that a list holds one key of each of some items, so that a nil item in it can be named. */
  noteMapped(list: readonly unknown[], items: readonly unknown[], key: unknown): void {
    this.mapped.set(list, { items, key });
  }

  /** Notes that a list holds the items of others. Nil items look alike, so they are matched in order. */
  noteRearranged(list: readonly unknown[], sources: readonly (readonly unknown[])[]): void {
    const places = sources.flatMap((source) => nilIndexes(source).map((index) => this.firstPlace(source, index)));
    this.rearranged.set(list, new Map(nilIndexes(list).map((index, count) => [index, places[count] ?? [list, index]])));
  }

  private firstPlace(list: unknown, index: number): ItemPlace {
    return this.rearranged.get(list)?.get(index) ?? [list, index];
  }

  pathOfItem(inList: unknown, at: number): string | undefined {
    const [list, index] = this.firstPlace(inList, at);
    const mapped = this.mapped.get(list);
    if (mapped && isNil(mapped.items[index])) return this.pathOfItem(mapped.items, index)?.concat(keyText(mapped.key));
    const holder = this.pathOf(mapped ? mapped.items[index] : list);
    if (holder !== undefined) return holder + keyText(mapped ? mapped.key : index);
    return Array.isArray(list) ? this.pathOf(list[index]) : undefined;
  }

  private exploreNext(): void {
    const [holder, path] = this.pending.next().value as [Record<string, unknown>, string];
    this.explored++;
    const isList = Array.isArray(holder);
    if (!isList && !isRecord(holder)) return;
    for (const key of Object.keys(holder)) {
      if (++this.visited > MAX_VISITED) return;
      // A getter is not run for a key that the template may never read.
      const value: unknown = Object.getOwnPropertyDescriptor(holder, key)?.value;
      if (typeof value !== "object" || value === null || this.paths.has(value) || ownPathOf(value)) continue;
      this.paths.set(value, path ? path + keyText(isList ? Number(key) : key) : rootText(key));
    }
  }
}
