import { limitBytes, limitColumns, limitRows } from "../../../audience/collections/limits.js";
import { recordOf } from "../../../audience/collections/records.js";
import { DearlyError } from "../../../core/errors.js";
import type { Attributes } from "../../../core/vocabulary.js";
import { changeRow, findCollectionHeads } from "../../../store/render/collections.js";
import type { Dearly } from "../../runtime/open.js";
import { collectionsOf } from "./cache.js";
import { type Content, keyText } from "./content.js";
import { JSON_OVERHEAD, storeFile, unlessRefused } from "./files.js";
import { foldChanges } from "./fold.js";
import { noSuchCollection, requireCollection } from "./manage.js";
import type { StoredCopy } from "./stored.js";

// Single rows, by the value of their collection's key.

const LONGEST_ROW = 100_000;

export async function getCollectionRow(dearly: Dearly, name: string, key: string): Promise<Attributes> {
  const { content, fault } = await requireCollection(dearly, name);
  if (!content) throw fault ?? noSuchCollection(name);
  const row = rowOf(name, content, key);
  if (!row) throw new DearlyError("not_found", `No row of ${name} has ${content.key} ${key}.`);
  return structuredClone(row);
}

/** Replaces the row that has the key, or adds it at the end. */
export async function putCollectionRow(dearly: Dearly, name: string, key: string, given: Attributes): Promise<void> {
  const json = JSON.stringify(given);
  if (json.length > LONGEST_ROW) throw new DearlyError("too_large", `A row is ${LONGEST_ROW / 1000} kB at most.`);
  const row = recordOf(JSON.parse(json) as Attributes);

  await change(dearly, name, key, (copy, column) => {
    if (keyText(row[column] ?? key) !== key) {
      throw new DearlyError(
        "invalid_input",
        `The row's ${column} is not ${key}. Leave it out, or make the two the same.`,
      );
    }
    const { collection, baseLength, changesLength } = copy;
    const label = `With this row, the collection ${name}`;
    const old = rowOf(name, copy, key);
    limitRows(label, collection.rows.length + (old ? 0 : 1));
    limitBytes(label, (baseLength + changesLength + json.length) / JSON_OVERHEAD);
    limitColumns(label, new Set([...collection.columns, ...Object.keys(row)]).size);
    return { ...row, [column]: row[column] ?? old?.[column] ?? key };
  });
}

/** A row that is not there is no error. */
export function deleteCollectionRow(dearly: Dearly, name: string, key: string): Promise<void> {
  return change(dearly, name, key, (copy) => (rowOf(name, copy, key) ? null : undefined));
}

/** `decide` gives the row, null to delete it, or nothing to leave it. */
async function change(
  { project, db }: Dearly,
  name: string,
  key: string,
  decide: (copy: StoredCopy, column: string) => Attributes | null | undefined,
): Promise<void> {
  if (keyText(key) === undefined || key.includes("\0")) {
    throw new DearlyError("invalid_input", "A row's key is text of 1 to 255 characters.");
  }
  const cache = collectionsOf(project);
  const file = (await cache.folder.files()).get(name);
  if (file) await unlessRefused(storeFile({ project, db }, name, file));

  // It goes round again only if the whole was replaced or folded.
  for (;;) {
    const [head] = await findCollectionHeads(db, [name]);
    const copy = head && (await cache.copyOf(db, head));
    if (!copy) {
      await file?.content();
      throw noSuchCollection(name);
    }
    if (await foldChanges(db, copy)) continue;
    const row = decide(copy, keyColumnOf(name, copy));
    if (row === undefined || (await changeRow(db, copy.head, key, row))) return;
  }
}

function rowOf(name: string, content: Content, key: string): Attributes | undefined {
  const column = keyColumnOf(name, content);
  return content.collection.rows.find((row) => keyText(row[column]) === key);
}

function keyColumnOf(name: string, { key }: Content): string {
  if (key !== null) return key;
  const fix = "Give each row a value of its own in the first column, or put the whole collection with a key.";
  throw new DearlyError("conflict", `${name} has no column that names its rows. ${fix}`);
}
