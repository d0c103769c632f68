import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { limitBytes } from "../../../audience/collections/limits.js";
import type { Project } from "../../../config/project.js";
import { DearlyError } from "../../../core/errors.js";
import { replaceFile } from "../../../core/replace-file.js";
import type { CheckReport, Finding } from "../../../message/check.js";
import type { DataNeeds } from "../../../message/data/needs.js";
import type { Queryable } from "../../../store/database.js";
import {
  findCollectionFile,
  findCollectionHeads,
  type NewCollection,
  noteCurrentFile,
  replaceCollection,
} from "../../../store/render/collections.js";
import type { Dearly } from "../../runtime/open.js";
import { collectionsOf } from "./cache.js";
import type { Content } from "./content.js";
import { digestOfFile, type FolderFile } from "./folder.js";
import { copyOfContent } from "./stored.js";

// Collections on their way between the project's folder and the database.

/** Each row repeats its columns' names, so stored rows take more room than their file. */
export const JSON_OVERHEAD = 4;
const ROWS_AT_ONCE = 100;

interface Home {
  project: Project;
  db: Queryable;
}

/** Replaces a collection, and says whether it did. */
export async function storeContent(
  { project, db }: Home,
  name: string,
  content: Content,
  { isFromFolder, ...origin }: Pick<NewCollection, "file" | "digests"> & { isFromFolder: boolean },
): Promise<boolean> {
  const { rows, columns } = content.collection;
  const json = jsonOf(`The collection ${name}`, rows);
  const head = await replaceCollection(db, { name, key: content.key, columns, content: json, ...origin }, isFromFolder);
  if (head) collectionsOf(project).keep(copyOfContent(head, content, json.length));
  return head !== undefined;
}

/** A few rows at a time, so that too much is refused before it is all in memory. */
function jsonOf(label: string, rows: readonly unknown[]): string {
  const pieces: string[] = [];
  for (let start = 0, length = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const piece = JSON.stringify(rows.slice(start, start + ROWS_AT_ONCE)).slice(1, -1);
    limitBytes(label, (length += piece.length) / JSON_OVERHEAD);
    pieces.push(piece);
  }
  return `[${pieces.join()}]`;
}

/** Stores a file unless that has been done, and says whether it did. */
export async function storeFile(home: Home, name: string, file: FolderFile): Promise<boolean> {
  const [{ bytes, digest }, [head]] = await Promise.all([file.read(), findCollectionHeads(home.db, [name])]);
  if (head?.currentFiles.includes(digest)) return false;
  const origin = { file: { extension: file.extension, bytes }, digests: [digest], isFromFolder: true };
  return storeContent(home, name, await file.content(), origin);
}

/** Stores the files that a send will read, for workers that lack the folder. A bad one leaves the last good in place. */
export async function storeNeededFiles(project: Project, db: Queryable, needs: DataNeeds): Promise<void> {
  if (needs.collections.length === 0 && !needs.anyCollection) return;
  for (const [name, file] of await collectionsOf(project).folder.files()) {
    if (needs.anyCollection || needs.collections.includes(name))
      await unlessRefused(storeFile({ project, db }, name, file));
  }
}

export async function unlessRefused<Value>(work: Promise<Value>): Promise<Value | undefined> {
  return work.catch((error: unknown) => {
    if (!(error instanceof DearlyError)) throw error;
    return undefined;
  });
}

/** What is wrong or doubtful in each file. It needs no database. */
export async function checkCollectionFiles(project: Project): Promise<(CheckReport & { name: string })[]> {
  const reports = [];
  for (const file of (await collectionsOf(project).folder.files()).values()) {
    const finding = (severity: Finding["severity"], code: string, message: string): Finding => {
      const line = Number(/\bline (\d+)/.exec(message)?.[1] ?? 1);
      return { severity, code, message, file: file.path, line, column: 1 };
    };
    try {
      const { warnings } = await file.content();
      reports.push({
        name: file.path,
        ok: true,
        problems: warnings.map((text) => finding("warning", "doubtful_cell", text)),
      });
    } catch (error) {
      if (!(error instanceof DearlyError)) throw error;
      reports.push({ name: file.path, ok: false, problems: [finding("error", "invalid_collection", error.message)] });
    }
  }
  return reports;
}

/** Reads every file of the folder, and gives a function that then stores them. */
export async function planCollectionsPush({
  project,
  db,
}: Dearly): Promise<() => Promise<{ name: string; changed: boolean }[]>> {
  const files = await collectionsOf(project).folder.files();
  for (const file of files.values()) await file.content();
  return async () => {
    const changes = [];
    for (const [name, file] of files) changes.push({ name, changed: await storeFile({ project, db }, name, file) });
    return changes;
  };
}

export interface CollectionPull {
  name: string;
  /** The file that is there now, or else the one that will be. */
  path: string;
  changed: boolean;
  losesEdits: boolean;
  write(): Promise<void>;
}

/** A collection is written as the file that it came from, or as JSON if it had none or its rows have changed since. */
export async function planCollectionsPull({ project, db }: Dearly): Promise<CollectionPull[]> {
  const cache = collectionsOf(project);
  const files = await cache.folder.files();
  const pulls: CollectionPull[] = [];
  for (const head of (await findCollectionHeads(db)).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const { name } = head;
    const original = await findCollectionFile(db, name);
    const { extension, bytes } = original ?? asJson((await cache.copyOf(db, head))?.collection.rows ?? []);
    const local = files.get(name);
    const localDigest = local && (await unlessRefused(local.read()))?.digest;
    const digest = digestOfFile(bytes);
    const path = local?.extension === extension ? local.path : `collections/${name}.${extension}`;
    const changed = localDigest !== digest;
    pulls.push({
      name,
      path: local?.path ?? path,
      changed,
      losesEdits: changed && !!local && ![...head.currentFiles, ...head.pastFiles].includes(localDigest ?? ""),
      async write() {
        await noteCurrentFile(db, name, digest);
        await mkdir(join(project.dir, "collections"), { recursive: true });
        await replaceFile(join(project.dir, path), bytes);
        if (local && local.path !== path) await rm(join(project.dir, local.path));
      },
    });
  }
  return pulls;
}

/** One row a line, which suits git. */
function asJson(rows: readonly unknown[]): NonNullable<NewCollection["file"]> {
  return { extension: "json", bytes: Buffer.from(`[\n${rows.map((row) => JSON.stringify(row)).join(",\n")}\n]\n`) };
}
