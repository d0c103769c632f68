import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import iconv from "iconv-lite";
import { codeOf, DearlyError, messageOf } from "./errors.js";

/** What Windows saves as "ANSI" in Western Europe and the Americas. */
const WESTERN_CODE_PAGE = "windows-1252";

// UTF-32 comes first, since its little-endian mark begins with UTF-16's.
const BYTE_ORDER_MARKS = [
  ["utf-32le", "fffe0000"],
  ["utf-32be", "0000feff"],
  ["utf-8", "efbbbf"],
  ["utf-16le", "fffe"],
  ["utf-16be", "feff"],
] as const;

/** The encoding that the first bytes of a file give away: by a byte-order mark, or by the zero bytes of UTF-16. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 4)).toString("hex");
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => start.startsWith(mark));
  if (marked) return marked[0];

  const sample = bytes.subarray(0, 1024);
  const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (odd > sample.length / 10 && odd > even * 4) return "utf-16le";
  if (even > sample.length / 10 && even > odd * 4) return "utf-16be";
  return undefined;
}

/** The text of a file however it was saved, without its byte-order mark and with every line ending as `\n`. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const encoding = markedEncoding(buffer) ?? "utf-8";
  const text = encoding === "utf-8" ? decodeUnmarked(buffer, name) : iconv.decode(buffer, encoding);
  if (text.includes("\0")) throw new DearlyError("invalid_input", `${name} is not a text file. Save it as UTF-8 text.`);
  return unifyNewlines(text.replace(/^\uFEFF+/, ""));
}

export function unifyNewlines(text: string): string {
  return text.replace(/\r\r\n|\r\n?/g, "\n");
}

// How other code pages look when read as the Western one: runs of accents, or a symbol or capital inside a word.
const NOT_WESTERN = /[À-ÿ]{4}|[¡-ÿ]{5}|\uFFFD|[a-z][ŠŽŸŒ†‡ˆ‰ƒ˜¥¯¿¾]|[a-z][³¹£±¶¼][a-z]|\B[³¹£¯][a-z]{3}/;

/**
 * Reads UTF-8, taking any bytes that are not as the Western code page. Nothing in a file says which code page it
 * uses, so one that reads as nonsense this way is refused, with `fix` as the advice.
 */
export function decodeUnmarked(bytes: Buffer, name: string, fix = "Save it as UTF-8."): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString("latin1").replace(/[A-Za-z\x80-\xff]+/g, (word) => {
    if (!/[\x80-\xff]/.test(word)) return word;
    const wordBytes = Buffer.from(word, "latin1");
    if (isUtf8(wordBytes)) return wordBytes.toString();
    const western = iconv.decode(wordBytes, WESTERN_CODE_PAGE);
    if (!NOT_WESTERN.test(western)) return western;
    const sample = JSON.stringify(western.slice(0, 30));
    throw new DearlyError("invalid_input", `${name} is in an unknown encoding: a word reads as ${sample}. ${fix}`);
  });
}

export async function readTextFile(path: string): Promise<string> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw unreadableFile(path, cause);
  });
  return decodeText(bytes, path);
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file. Check the path",
  ENOTDIR: "there is no such file. Check the path",
  EISDIR: "it is a folder. Name a file",
  EACCES: "permission is denied. Check the file's owner and mode",
};

/** Explains why the system would not open a file. */
export function unreadableFile(path: string, cause: unknown): DearlyError {
  const fault = FILE_FAULTS[codeOf(cause) ?? ""] ?? messageOf(cause);
  return new DearlyError("invalid_input", `Cannot read ${path}: ${fault}.`, { cause });
}
