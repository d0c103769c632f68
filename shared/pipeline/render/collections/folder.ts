import { createHash } from "node:crypto";
import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { readCollectionFile } from "../../../audience/collections/file.js";
import { limitBytes } from "../../../audience/collections/limits.js";
import { headingKey } from "../../../audience/files/headings.js";
import type { Project } from "../../../config/project.js";
import { codeOf, DearlyError } from "../../../core/errors.js";
import { groupBy } from "../../../core/lists.js";
import { unreadableFile } from "../../../core/text.js";
import { type Content, contentOf } from "./content.js";

export const COLLECTION_NAME = /^\p{L}[\p{L}\p{M}\d_-]{0,99}$/u;
/** Hidden files, and those that a spreadsheet keeps beside an open one, are left out. */
export const FILE_NAME = /^(?![.~_])(.+)\.(csv|tsv|txt|json|jsonl|ndjson|xlsx|ya?ml)$/i;

export function digestOfFile(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

/** One state of a collection's file. It is read and parsed at most once, and only when that is needed. */
export class FolderFile {
  #read: Promise<{ bytes: Buffer; digest: string }> | undefined;
  #content: Promise<Content> | undefined;

  constructor(
    private readonly project: Project,
    /** From the project's folder. */
    readonly path: string,
    readonly extension: string,
    private readonly facts: { size: number; rival?: string },
  ) {}

  /** @throws DearlyError */
  read(): Promise<{ bytes: Buffer; digest: string }> {
    return (this.#read ??= this.#readBytes());
  }

  /** @throws DearlyError */
  content(): Promise<Content> {
    return (this.#content ??= this.read().then(async ({ bytes }) => {
      const file = await readCollectionFile(bytes, { label: this.path, dateOrder: this.project.dateOrder });
      return contentOf(this.path, file);
    }));
  }

  async #readBytes(): Promise<{ bytes: Buffer; digest: string }> {
    const { size, rival } = this.facts;
    if (rival) throw new DearlyError("invalid_input", `${this.path} and ${rival} are the same collection. Remove one.`);
    limitBytes(this.path, size);
    const bytes = await readFile(join(this.project.dir, this.path)).catch((error: unknown) => {
      throw unreadableFile(this.path, error);
    });
    return { bytes, digest: digestOfFile(bytes) };
  }
}

/** The files in a project's collections/. */
export class CollectionFolder {
  readonly #known = new Map<string, { stamp: string; file: FolderFile }>();

  constructor(private readonly project: Project) {}

  /** By the collection's name. A file that has not changed is the same object as before. */
  async files(): Promise<Map<string, FolderFile>> {
    const dir = join(this.project.dir, "collections");
    const listed = await readdir(dir).catch((error: unknown) => {
      if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
      throw unreadableFile(dir, error);
    });
    const files = new Map<string, FolderFile>();
    for (const [name, [file = "", other]] of groupBy(listed.sort(), nameOf)) {
      const facts = name !== "" && (await stat(join(dir, file)).catch(() => undefined));
      if (!facts || !facts.isFile()) continue;
      const stamp = [file, other, facts.size, facts.ino, facts.ctimeMs].join();
      let known = this.#known.get(name);
      if (known?.stamp !== stamp) {
        const extension = file.replace(FILE_NAME, "$2").toLowerCase();
        const rest = { size: facts.size, rival: other && `collections/${other}` };
        known = { stamp, file: new FolderFile(this.project, `collections/${file}`, extension, rest) };
        this.#known.set(name, known);
      }
      files.set(name, known.file);
    }
    for (const name of this.#known.keys()) if (!files.has(name)) this.#known.delete(name);
    return files;
  }
}

/** "Gift Ideas.csv" is `gift_ideas`. Empty for a file that is no collection. */
function nameOf(file: string): string {
  const stem = FILE_NAME.exec(file.normalize("NFC"))?.[1] ?? "";
  return COLLECTION_NAME.test(stem) ? stem : headingKey(stem).replaceAll(".", "_");
}
