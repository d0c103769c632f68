import type { Attributes } from "../../../core/vocabulary.js";
import { Collection, columnsOf } from "../../../message/data/collection.js";
import type { Queryable } from "../../../store/database.js";
import { type CollectionHead, readCollection, type RowChange } from "../../../store/render/collections.js";
import { type Content, keyText } from "./content.js";

/** This process's copy of a stored collection. */
export interface StoredCopy extends Content {
  head: CollectionHead;
  /** The rows as the whole was last replaced. */
  base: readonly Attributes[];
  /** As JSON. */
  baseLength: number;
  changesLength: number;
  changes: ReadonlyMap<string, RowChange>;
}

/** Reads only what has changed since the `known` copy. */
export async function readCopy(db: Queryable, name: string, known?: StoredCopy): Promise<StoredCopy | undefined> {
  const stored = await readCollection(db, name, known?.head);
  if (!stored) return undefined;
  const { content, key, columns, changes: recent, ...head } = stored;
  const kept = content === null ? known : undefined;
  const base = kept?.base ?? (JSON.parse(content ?? "[]") as Attributes[]);
  const changes = new Map(kept?.changes);
  let changesLength = kept?.changesLength ?? 0;
  for (const change of recent) {
    changesLength += JSON.stringify(change.data).length - JSON.stringify(changes.get(change.key)?.data ?? "").length;
    changes.set(change.key, change);
  }

  const rows = key === null || changes.size === 0 ? base : withChanges(base, key, changes);
  const added = columnsOf([...changes.values()].map(({ data }) => data ?? {}));
  const collection = new Collection(rows, [...new Set([...columns, ...added])]);
  const baseLength = kept?.baseLength ?? content?.length ?? 0;
  return { head, base, baseLength, changes, changesLength, key, collection, warnings: [] };
}

/** The copy of what this process has just stored, as `baseLength` characters of JSON. */
export function copyOfContent(head: CollectionHead, { collection, key }: Content, baseLength: number): StoredCopy {
  return {
    head,
    base: collection.rows,
    baseLength,
    changes: new Map(),
    changesLength: 0,
    key,
    collection,
    warnings: [],
  };
}

/** A changed row keeps its place, and new ones follow in the order that they came. */
function withChanges(base: readonly Attributes[], key: string, changes: StoredCopy["changes"]): Attributes[] {
  const left = new Map(changes);
  const rows: Attributes[] = [];
  for (const row of base) {
    const change = left.get(keyText(row[key]) ?? "");
    if (change) left.delete(change.key);
    const now = change ? change.data : row;
    if (now) rows.push(now);
  }
  for (const { data } of [...left.values()].sort((a, b) => a.position - b.position)) if (data) rows.push(data);
  return rows;
}
