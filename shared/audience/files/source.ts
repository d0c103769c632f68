import { createReadStream, createWriteStream } from "node:fs";
import { mkdtemp, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { DearlyError } from "../../core/errors.js";
import { unreadableFile } from "../../core/text.js";

/** Bytes on disk that can be read more than once. */
export interface Source {
  path: string;
  /** The first kilobyte. */
  head: Buffer;
  /** What was checked in one reading must be what is sent in the next. */
  assertUnchanged(): Promise<void>;
  close(): Promise<void>;
}

export async function openSource(input: string | AsyncIterable<Uint8Array>): Promise<Source> {
  if (typeof input !== "string") return spool(input);
  if (input === "-") return spool(process.stdin);
  try {
    const isFile = (await stat(input)).isFile();
    return await (isFile ? openFile(input) : spool(createReadStream(input)));
  } catch (cause) {
    throw unreadableFile(input, cause);
  }
}

async function openFile(path: string): Promise<Source> {
  const opened = await stat(path);
  return {
    path,
    head: await buffer(createReadStream(path, { end: 1023 })),
    async assertUnchanged() {
      const now = await stat(path).catch(() => undefined);
      if (now?.size === opened.size && now.mtimeMs === opened.mtimeMs) return;
      throw new DearlyError("conflict", `${path} changed while it was being read. Try again.`);
    },
    async close() {},
  };
}

/** A pipe can be read only once, so it is copied to a folder that only this user can open. */
async function spool(stream: AsyncIterable<Uint8Array>): Promise<Source> {
  const folder = await mkdtemp(join(tmpdir(), "dearly-audience-"));
  const path = join(folder, "audience");
  const close = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    await pipeline(stream, createWriteStream(path));
    return { ...(await openFile(path)), close };
  } catch (error) {
    await close();
    throw error;
  }
}
