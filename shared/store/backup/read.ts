import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { codeOf, DearlyError, messageOf } from "../../core/errors.js";
import { unreadableFile } from "../../core/text.js";
import { type Entry, entrySchema, type Header, headerSchema, type Row } from "./format.js";

export interface OpenBackup {
  header: Header;
  /** Throws if the file turns out to be damaged, which gzip's checksum may show only at its end. */
  items: AsyncIterable<Entry | Row>;
}

export function damaged(path: string, reason: string, cause?: unknown): DearlyError {
  return new DearlyError("invalid_input", `${path} is damaged (${reason}). Nothing was restored.`, { cause });
}

export async function openBackup(path: string): Promise<OpenBackup> {
  const lines = linesOf(path);
  try {
    const first = await lines.next();
    return { header: headerSchema.parse(JSON.parse(first.done ? "" : first.value)), items: itemsOf(lines, path) };
  } catch (cause) {
    await lines.return(undefined);
    if (codeOf(cause)?.startsWith("E")) throw unreadableFile(path, cause);
    throw new DearlyError("invalid_input", `${path} is not a file that "dearly backup" wrote.`, { cause });
  }
}

async function* linesOf(path: string): AsyncGenerator<string> {
  // A fault in either stream ends the loop below with that error.
  const text = pipeline(createReadStream(path), createGunzip({ chunkSize: 1 << 18 }), () => undefined);
  let unfinished = "";
  for await (const chunk of text.setEncoding("utf8") as AsyncIterable<string>) {
    const lines = chunk.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    yield* lines;
  }
}

async function* itemsOf(lines: AsyncIterable<string>, path: string): AsyncGenerator<Entry | Row> {
  try {
    for await (const line of lines) {
      const item: unknown = JSON.parse(line);
      yield Array.isArray(item) ? (item as Row) : entrySchema.parse(item);
    }
  } catch (cause) {
    throw damaged(path, codeOf(cause) ? messageOf(cause) : "a line makes no sense", cause);
  }
}
