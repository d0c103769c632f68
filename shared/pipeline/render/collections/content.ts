import type { CollectionFile } from "../../../audience/collections/file.js";
import { limitColumns } from "../../../audience/collections/limits.js";
import { DearlyError } from "../../../core/errors.js";
import type { Attributes } from "../../../core/vocabulary.js";
import { Collection, columnsOf } from "../../../message/data/collection.js";

const LONGEST_KEY = 255;

/** A collection's rows, and what is known about them. */
export interface Content {
  collection: Collection;
  /** The column that names a row, if there is one. */
  key: string | null;
  warnings: readonly string[];
}

/** @throws DearlyError if the `key` that is asked for does not name each row. */
export function contentOf(label: string, file: CollectionFile, key?: string): Content {
  const { rows, columns = columnsOf(rows), warnings } = file;
  limitColumns(label, columns.length);
  const fault = key === undefined ? undefined : keyFault(rows, key);
  if (fault) throw new DearlyError("invalid_input", `${label} cannot have ${key} as its key: ${fault}.`);

  const likely = [...["id", "sku"].filter((column) => columns.includes(column)), ...columns.slice(0, 1)];
  const found = key ?? likely.find((column) => !keyFault(rows, column));
  return { collection: new Collection(rows, columns), key: found ?? null, warnings };
}

/** What a row's key is in a URL. */
export function keyText(value: unknown): string | undefined {
  const text = typeof value === "string" || typeof value === "number" ? String(value) : "";
  return text !== "" && text.length <= LONGEST_KEY ? text : undefined;
}

function keyFault(rows: readonly Attributes[], column: string): string | undefined {
  const seen = new Set<string>();
  for (const row of rows) {
    const key = keyText(row[column]);
    if (key === undefined) return `row ${seen.size + 1} has no short text or number there`;
    if (seen.has(key)) return `more than one row has ${key}`;
    seen.add(key);
  }
  return undefined;
}
