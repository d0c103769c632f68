import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import iconv from "iconv-lite";
import { DearlyError } from "../../core/errors.js";
import { decodeUnmarked, markedEncoding, unifyNewlines } from "../../core/text.js";
import type { Source } from "./source.js";
import type { Reading } from "./types.js";

const SAMPLE_LENGTH = 60_000;
const MAX_LINE_LENGTH = 2 ** 20;
const ENCODING_FIX =
  "Save it as UTF-8 (in Excel, CSV UTF-8), or name its encoding, such as --encoding windows-1250, windows-1251, " +
  "windows-1252, macintosh, shift_jis or gbk.";

/** The file's text, a piece at a time, with `\n` for every line ending and no NUL or byte-order mark. */
export async function* textBlocks(source: Source, reading: Reading): AsyncGenerator<string> {
  let heldBack = "";
  for await (const decoded of decode(source, reading)) {
    const text = heldBack + decoded;
    // The next piece may begin with the rest of this line ending.
    heldBack = /\r*$/.exec(text.slice(-2))?.[0] ?? "";
    yield unifyNewlines(text.slice(0, text.length - heldBack.length)).replace(/[\0\uFEFF]/g, "");
  }
}

/** Like `textBlocks`, but each piece holds whole lines. Only the file's last line may lack its `\n`. */
export async function* lineBlocks(source: Source, reading: Reading): AsyncGenerator<string> {
  let unfinished = "";
  for await (const block of textBlocks(source, reading)) {
    const end = block.lastIndexOf("\n") + 1;
    if (end > 0) yield unfinished + block.slice(0, end);
    unfinished = end > 0 ? block.slice(end) : unfinished + block;
    if (unfinished.length > MAX_LINE_LENGTH) {
      throw new DearlyError("too_large", `${reading.label} has a line of over 1 MB. Put each person on a line.`);
    }
  }
  // DOS programs end a file with Ctrl-Z.
  const last = unfinished.endsWith("\x1a") ? unfinished.slice(0, -1) : unfinished;
  if (last !== "") yield last;
}

/** Enough of the start of the file to tell its format. */
export async function textSample(source: Source, reading: Reading): Promise<string> {
  let sample = "";
  for await (const block of textBlocks(source, reading)) {
    sample += block;
    if (sample.length > SAMPLE_LENGTH) break;
  }
  return sample;
}

async function* decode({ path, head }: Source, reading: Reading): AsyncGenerator<string> {
  const encoding = markedEncoding(head) ?? reading.options.encoding ?? "utf-8";
  if (!iconv.encodingExists(encoding)) {
    throw new DearlyError("invalid_input", `"${String(encoding)}" is not a known encoding. ${ENCODING_FIX}`);
  }
  if (/^utf-?8$/i.test(encoding)) return yield* decodeUtf8(createReadStream(path), reading);

  const decoder = iconv.getDecoder(encoding);
  for await (const bytes of createReadStream(path)) yield decoder.write(bytes as Buffer);
  yield decoder.end() ?? "";
}

async function* decodeUtf8(chunks: AsyncIterable<Buffer>, { label, warn }: Reading): AsyncGenerator<string> {
  function text(bytes: Buffer): string {
    if (!isUtf8(bytes))
      warn(`${label} is not UTF-8, so it was read as Windows-1252. If accents look wrong, use --encoding.`);
    return decodeUnmarked(bytes, label, ENCODING_FIX);
  }

  let heldBack: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = heldBack.length > 0 ? Buffer.concat([heldBack, chunk]) : chunk;
    const end = lastCharacterStart(bytes);
    heldBack = bytes.subarray(end);
    yield text(bytes.subarray(0, end));
  }
  yield text(heldBack);
}

/** Where to cut so that no character is split. All but the first byte of one have the form 10xxxxxx. */
function lastCharacterStart(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 4); at--) {
    const byte = bytes.readUInt8(at);
    if (byte < 0x80) return at + 1;
    if (byte >= 0xc0) return at;
  }
  return bytes.length;
}
