import type { Project } from "../../../config/project.js";
import { DearlyError } from "../../../core/errors.js";
import type { Queryable } from "../../../store/database.js";
import { type CollectionHead, findCollectionHeads } from "../../../store/render/collections.js";
import type { Content } from "./content.js";
import { CollectionFolder, type FolderFile } from "./folder.js";
import { readCopy, type StoredCopy } from "./stored.js";

/** A collection as templates read it now. */
export interface Current {
  /** Absent if its file cannot be used, and it never had a good one. */
  content?: Content;
  file?: FolderFile;
  head?: CollectionHead;
  /** Why its file cannot be used. */
  fault?: DearlyError;
}

/** A project's collections in this process. Whichever changed last counts: the file in the folder, or what is stored. */
export class CollectionCache {
  readonly folder: CollectionFolder;
  readonly #copies = new Map<string, Promise<StoredCopy | undefined>>();
  /** The last good file, for as long as nothing is stored after it. */
  readonly #lastGood = new Map<string, { content: Content; storedThen: string }>();

  constructor(project: Project) {
    this.folder = new CollectionFolder(project);
  }

  /** Costs one query, unless something has changed. Without names, all of them. Without a database, the folder's. */
  async current(db: Queryable | undefined, names?: readonly string[]): Promise<Map<string, Current>> {
    const [files, stored] = await Promise.all([this.folder.files(), db ? findCollectionHeads(db, names) : []]);
    const heads = new Map(stored.map((head) => [head.name, head]));
    const found = new Map<string, Current>();
    for (const name of names ?? [...new Set([...files.keys(), ...heads.keys()])].sort()) {
      const [file, head] = [files.get(name), heads.get(name)];
      if (db && !head) this.#copies.delete(name);
      if (!file) this.#lastGood.delete(name);
      if (file ?? head) found.set(name, { file, head, ...(await this.#contentOf(db, name, file, head)) });
    }
    return found;
  }

  async #contentOf(
    db: Queryable | undefined,
    name: string,
    file?: FolderFile,
    head?: CollectionHead,
  ): Promise<Current> {
    const stored = async (): Promise<Content | undefined> => db && head && this.copyOf(db, head);
    const storedThen = `${head?.edition} ${head?.revision}`;
    try {
      if (!file || head?.currentFiles.includes((await file.read()).digest)) return { content: await stored() };
      const content = await file.content();
      this.#lastGood.set(name, { content, storedThen });
      return { content };
    } catch (fault) {
      if (!(fault instanceof DearlyError)) throw fault;
      const good = this.#lastGood.get(name);
      return { content: good?.storedThen === storedThen ? good.content : await stored(), fault };
    }
  }

  /** Saves reading back what this process has just stored, and holding it twice. */
  keep(copy: StoredCopy): void {
    this.#copies.set(copy.head.name, Promise.resolve(copy));
  }

  /** A copy that is at least as new as the head. Callers who ask together share one reading. */
  copyOf(db: Queryable, { name, edition, revision }: CollectionHead): Promise<StoredCopy | undefined> {
    const before = this.#copies.get(name)?.catch(() => undefined) ?? Promise.resolve(undefined);
    const copy = before.then((known) =>
      known?.head.edition === edition && known.head.revision === revision ? known : readCopy(db, name, known),
    );
    this.#copies.set(name, copy);
    return copy;
  }
}

const caches = new WeakMap<Project, CollectionCache>();

export function collectionsOf(project: Project): CollectionCache {
  const cache = caches.get(project) ?? new CollectionCache(project);
  caches.set(project, cache);
  return cache;
}
