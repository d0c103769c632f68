import { mkdir, readdir, rm, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { codeOf, DearlyError, messageOf } from "../../core/errors.js";
import { replaceFile } from "../../core/replace-file.js";
import { readTextFile, unreadableFile } from "../../core/text.js";

// A folder of the project in which each YAML file defines one thing, such as a campaign or a segment.

export const MAX_SOURCE_SIZE = 200_000;
export const FILE_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_. -]{0,99}$/u;

export interface YamlFile {
  name: string;
  /** From the project's folder. */
  path: string;
  fullPath: string;
  size: number;
  /** Differs after any change to the file. */
  stamp: string;
}

/** By name. Hidden files and editors' backups are left out. */
export async function listYamlFiles(dir: string): Promise<YamlFile[]> {
  const files = await readdir(dir).catch((error: unknown) => {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
    throw unreadableFile(dir, error);
  });
  const entries = files.sort().map(async (file): Promise<YamlFile | []> => {
    const [, name = ""] = /^(.*)\.ya?ml$/i.exec(file) ?? [];
    const fullPath = join(dir, file);
    const facts = FILE_NAME.test(name) && (await stat(fullPath).catch(() => undefined));
    if (!facts || !facts.isFile()) return [];
    const { size, ino, ctimeMs } = facts;
    return { name, path: `${basename(dir)}/${file}`, fullPath, size, stamp: [file, size, ino, ctimeMs].join() };
  });
  return (await Promise.all(entries)).flat();
}

export async function readYamlFile(file: YamlFile): Promise<{ name: string; path: string; source: string }> {
  const { name, path, fullPath, size } = file;
  if (size > MAX_SOURCE_SIZE)
    throw new DearlyError("too_large", `${path} is over ${MAX_SOURCE_SIZE / 1000} kB. Split it.`);
  return { name, path, source: await readTextFile(fullPath) };
}

export async function writeYamlFile(dir: string, { path, source }: { path: string; source: string }): Promise<void> {
  try {
    await mkdir(dir, { recursive: true });
    // A file is live as soon as it is saved, and half of one may be valid and mean something else.
    await replaceFile(join(dir, basename(path)), source);
  } catch (cause) {
    throw new DearlyError("invalid_input", `Cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}

export async function deleteYamlFile({ path, fullPath }: YamlFile): Promise<void> {
  await rm(fullPath, { force: true }).catch((cause: unknown) => {
    throw new DearlyError("invalid_input", `Cannot delete ${path}: ${messageOf(cause)}`, { cause });
  });
}
