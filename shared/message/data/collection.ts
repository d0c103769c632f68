import type { Attributes } from "../../core/vocabulary.js";
import type { Query } from "../../liquid/values/outside.js";

type List = readonly unknown[];
/** A value that only one row has leads straight to it. */
type Index = Map<unknown, Attributes | Attributes[]>;

/** How many rows all of a collection's remembered answers and indexes may list. Each takes about 8 to 80 bytes. */
const MOST_REMEMBERED = 2_000_000;
const WEIGHT_OF_AN_ANSWER = 20;
const NONE: List = [];

/** A collection as it stood at one moment. Every render shares its indexes and its answers. */
export class Collection {
  #indexes = new WeakMap<List, Map<string, Index>>();
  #answers = new WeakMap<List, Map<string, unknown>>();
  #remembered = 0;

  constructor(
    readonly rows: readonly Attributes[],
    readonly columns: readonly string[] = columnsOf(rows),
  ) {}

  /** `list` is the rows, or an earlier answer. */
  answer(list: List, { key, match, run }: Query): unknown {
    const known = this.#answers.get(list);
    if (known?.has(key)) return known.get(key);

    // The index only narrows the rows, so the filter itself still says what is equal.
    const found = match ? (this.#index(list, match.column).get(indexKey(match.value)) ?? NONE) : list;
    const rows: List = Array.isArray(found) ? found : [found];
    const result = run(rows);
    if (rows.length > 1) {
      this.#makeRoom(WEIGHT_OF_AN_ANSWER + key.length + (Array.isArray(result) ? result.length : 0));
      this.#answers.set(list, (this.#answers.get(list) ?? new Map<string, unknown>()).set(key, result));
    }
    return result;
  }

  #index(list: List, column: string): Index {
    const known = this.#indexes.get(list)?.get(column);
    if (known) return known;
    const index: Index = new Map();
    for (const row of list as Attributes[]) {
      const key = indexKey(Object.hasOwn(row, column) ? row[column] : undefined);
      const alike = index.get(key);
      if (Array.isArray(alike)) alike.push(row);
      else index.set(key, alike ? [alike, row] : row);
    }
    this.#makeRoom(list.length);
    this.#indexes.set(list, (this.#indexes.get(list) ?? new Map<string, Index>()).set(column, index));
    return index;
  }

  #makeRoom(weight: number): void {
    if ((this.#remembered += weight) <= MOST_REMEMBERED) return;
    this.#indexes = new WeakMap();
    this.#answers = new WeakMap();
    this.#remembered = weight;
  }
}

/** The same for any two values that Liquid may take for equal, such as 17 and "17.0". */
function indexKey(value: unknown): unknown {
  const number = typeof value === "string" ? Number(value) : NaN;
  return Number.isNaN(number) ? value : number;
}

export function columnsOf(rows: Iterable<Attributes>): string[] {
  const columns = new Set<string>();
  for (const row of rows) for (const column in row) columns.add(column);
  return [...columns];
}
