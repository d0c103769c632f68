import { randomUUID } from "node:crypto";
import { rename, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

/** Writes beside the file and moves that over it, so that no reader meets half of it. */
export async function replaceFile(path: string, text: string | Uint8Array): Promise<void> {
  const draft = join(dirname(path), `.${basename(path)}.${randomUUID()}`);
  await writeFile(draft, text);
  await rename(draft, path);
}
