import { readCollectionFile } from "../../../audience/collections/file.js";
import { limitBytes, limitRows } from "../../../audience/collections/limits.js";
import { recordsIn } from "../../../audience/collections/records.js";
import { DearlyError } from "../../../core/errors.js";
import type { Attributes } from "../../../core/vocabulary.js";
import { type NewCollection, removeCollection } from "../../../store/render/collections.js";
import type { Dearly } from "../../runtime/open.js";
import { type Page, pageLimit, type PageRequest, readCursor } from "../../runtime/paging.js";
import { collectionsOf, type Current } from "./cache.js";
import { type Content, contentOf } from "./content.js";
import { storeContent, unlessRefused } from "./files.js";
import { COLLECTION_NAME, digestOfFile, FILE_NAME } from "./folder.js";

export interface CollectionSummary {
  name: string;
  rowCount: number;
  columns: readonly string[];
  /** The column by which single rows are put and deleted. */
  key: string | null;
  /** Its file in the project's folder. */
  file: string | null;
  /** When it was last stored. */
  updatedAt: Date | null;
  /** Why its file cannot be used. */
  error: string | null;
  warnings: readonly string[];
}

export interface PutCollectionOptions {
  /** The column that names a row. By default `id`, `sku` or the first column, if each row has a value of its own there. */
  key?: string;
}

export async function listCollections({ project, db }: Dearly): Promise<CollectionSummary[]> {
  return [...(await collectionsOf(project).current(db))].map(([name, current]) => summaryOf(name, current));
}

export async function getCollection(dearly: Dearly, name: string): Promise<CollectionSummary> {
  return summaryOf(name, await requireCollection(dearly, name));
}

/** In their order. `search` keeps those that have the text in any cell. */
export async function listCollectionRows(
  dearly: Dearly,
  name: string,
  query: PageRequest & { search?: string } = {},
): Promise<Page<Attributes>> {
  const rows = (await requireCollection(dearly, name)).content?.collection.rows ?? [];
  const search = query.search?.toLowerCase();
  const holds = (cell: unknown): boolean =>
    typeof cell !== "object" &&
    String(cell)
      .toLowerCase()
      .includes(search ?? "");
  const limit = pageLimit(query);
  const items: Attributes[] = [];
  for (let place = readCursor(query) ?? 0; place < rows.length; place++) {
    const row = rows[place] ?? {};
    if (search && !Object.values(row).some(holds)) continue;
    if (items.length === limit) return { items, nextCursor: String(place) };
    items.push(structuredClone(row));
  }
  return { items, nextCursor: null };
}

/** Replaces a collection, or makes it. If the rows are refused, it stays as it was. */
export async function putCollection(
  dearly: Dearly,
  name: string,
  rows: readonly Attributes[],
  { key }: PutCollectionOptions = {},
): Promise<CollectionSummary> {
  const label = `The collection ${checkedName(name)}`;
  limitRows(label, rows.length);
  // As workers will read them back.
  const json = JSON.stringify(rows);
  limitBytes(label, json.length);
  return replace(dearly, name, contentOf(label, { rows: recordsIn(JSON.parse(json), label), warnings: [] }, key));
}

/** The same, from a file's bytes. */
export async function putCollectionFile(
  dearly: Dearly,
  name: string,
  { filename, bytes }: { filename: string; bytes: Uint8Array },
  { key }: PutCollectionOptions = {},
): Promise<CollectionSummary> {
  checkedName(name);
  const read = await readCollectionFile(bytes, { label: filename, dateOrder: dearly.project.dateOrder });
  const extension = FILE_NAME.exec(`a${filename}`)?.[2]?.toLowerCase();
  return replace(dearly, name, contentOf(filename, read, key), extension ? { extension, bytes } : undefined);
}

async function replace(
  { project, db }: Dearly,
  name: string,
  content: Content,
  file?: NewCollection["file"],
): Promise<CollectionSummary> {
  const local = (await collectionsOf(project).folder.files()).get(name);
  const localDigest = local && (await unlessRefused(local.read()))?.digest;
  const digests = [localDigest ?? [], file ? digestOfFile(file.bytes) : []].flat();
  await storeContent({ project, db }, name, content, { file, digests, isFromFolder: false });
  return { ...summaryOf(name, { content, file: local }), updatedAt: new Date() };
}

export async function deleteCollection({ project, db }: Dearly, name: string): Promise<void> {
  const file = (await collectionsOf(project).folder.files()).get(name);
  if (file) throw new DearlyError("conflict", `${name} would still be read from ${file.path}. Remove that file first.`);
  if (!(await removeCollection(db, name))) throw noSuchCollection(name);
}

export async function requireCollection({ project, db }: Dearly, name: string): Promise<Current> {
  const found = (await collectionsOf(project).current(db, [name])).get(name);
  if (!found) throw noSuchCollection(name);
  return found;
}

export function noSuchCollection(name: string): DearlyError {
  return new DearlyError("not_found", `There is no collection named ${name}. List them with: dearly collections`);
}

function checkedName(name: string): string {
  if (COLLECTION_NAME.test(name)) return name;
  const rule =
    "A collection's name starts with a letter, and goes on with up to 99 letters, digits, dashes or underscores.";
  throw new DearlyError("invalid_input", rule);
}

function summaryOf(name: string, { content, file, head, fault }: Current): CollectionSummary {
  return {
    name,
    rowCount: content?.collection.rows.length ?? 0,
    columns: content?.collection.columns ?? [],
    key: content?.key ?? null,
    file: file?.path ?? null,
    updatedAt: head?.updatedAt ?? null,
    error: fault?.message ?? null,
    warnings: content?.warnings ?? [],
  };
}
