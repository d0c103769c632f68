import { createReadStream, createWriteStream } from "node:fs";
import { appendFile, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { stringify } from "csv-stringify/sync";
import { DearlyError, messageOf } from "../core/errors.js";
import { isAttributes } from "../core/json-file.js";
import type { Attributes } from "../core/vocabulary.js";
import { CONSENT_NOTE } from "./consent/note.js";
import { cleanText, guardText, jsonValue, plainValue } from "./files/cells.js";
import { dateEvidence } from "./files/dates.js";
import { ancestorsOf, headingKey, knownKey, NOTE_PREFIX } from "./files/headings.js";
import { numberEvidence } from "./files/numbers.js";
import type { ListedPerson } from "./list.js";

export interface AudienceWriter {
  /** Each note, such as `{ problem: "…" }`, gets a column of its own, which is left out when the file is read. */
  write(person: ListedPerson, notes?: Record<string, string | number | null | undefined>): Promise<void>;
  /** Writes the file, and gives the number of rows. */
  close(): Promise<number>;
}

interface ColumnUse {
  rows: number;
  type?: "text" | "json";
}

const SPOOL_AFTER_LENGTH = 2 ** 20;

/** One line of CSV, in which a spreadsheet will run no value as a formula. */
export function csvLine(values: readonly (string | number | boolean | null | undefined)[]): string {
  const cells = values.map((value) => guardText(String(value ?? "")));
  // Where semicolons are the custom, a spreadsheet would start a new cell at an unquoted one.
  return stringify([cells], { record_delimiter: "windows", quoted_match: /[;\t\r\n]/ });
}

/**
 * Writes people as CSV that is safe to open in a spreadsheet and reads back as the same audience.
 * The last row may bring a new column, so rows wait on disk until `close` knows the header.
 */
export async function createAudienceWriter(path: string): Promise<AudienceWriter> {
  await writeFile(path, "").catch((cause: unknown) => {
    throw new DearlyError("invalid_input", `Cannot write ${path}: ${messageOf(cause)}.`, { cause });
  });
  const columns = new Map<string, ColumnUse>();
  const spool = new Spool();
  let count = 0;

  return {
    async write({ attributes, trigger }, notes = {}) {
      const noteCells = Object.entries(notes).map(([name, note]): [string, unknown] => [NOTE_PREFIX + name, note]);
      const row = {
        ...attributes,
        ...(trigger && Object.keys(trigger).length > 0 && { trigger }),
        ...Object.fromEntries(noteCells),
      };
      for (const [key, value] of flatten(row)) {
        const use = columns.get(key) ?? { rows: 0 };
        columns.set(key, { rows: use.rows + 1, type: use.type === "json" ? "json" : (typeFor(value) ?? use.type) });
      }
      count += 1;
      await spool.add(JSON.stringify(row));
    },
    async close() {
      try {
        await pipeline(csvLines(spool, columns, count), createWriteStream(path));
        return count;
      } finally {
        await spool.remove();
      }
    },
  };
}

/** A cell for each value, however deep. What is under one of the `whole` keys stays in one cell. */
function flatten(attributes: Attributes, whole?: ReadonlySet<string>, prefix = ""): [string, unknown][] {
  return Object.entries(attributes).flatMap(([key, value]): [string, unknown][] => {
    if (value === undefined) return [];
    const keys = isAttributes(value) ? Object.keys(value) : [];
    const nests = keys.length > 0 && !whole?.has(prefix + key) && keys.every((inner) => /^[^.]+$/.test(inner));
    return nests ? flatten(value as Attributes, whole, `${prefix}${key}.`) : [[prefix + key, value]];
  });
}

/** The type that a column must declare for this value to read back as it is. */
function typeFor(value: unknown): ColumnUse["type"] {
  if (value === null || typeof value === "boolean") return undefined;
  if (typeof value !== "string" || value === "" || cleanText(guardText(value)) !== value) return "json";
  if (plainValue(value) !== value) return "json";
  const isLocal =
    dateEvidence(value) ?? (numberEvidence(value) === "point" ? /[^\d.-]/.test(value) : numberEvidence(value));
  return isLocal ? "text" : undefined;
}

async function* csvLines(spool: Spool, uses: Map<string, ColumnUse>, count: number): AsyncGenerator<string> {
  if (count === 0) uses.set("email", { rows: 0 });
  // A key that has a value in one row and keys of its own in another gets a single column, of JSON.
  const holderOf = (key: string): string | undefined => ancestorsOf(key).find((ancestor) => uses.has(ancestor));
  const whole = new Set([...uses.keys()].flatMap((key) => holderOf(key) ?? []));
  const columns = [...uses]
    .filter(([key]) => holderOf(key) === undefined)
    .map(([key, use]) => ({ key, type: whole.has(key) ? "json" : declaredType(key, use, count) }));
  // The byte-order mark tells Excel that this is UTF-8.
  yield `\uFEFF${csvLine(columns.map(({ key, type }) => (type ? `${key}:${type}` : key)))}`;
  for await (const line of spool.lines()) {
    const values = new Map(flatten(JSON.parse(line) as Attributes, whole));
    yield csvLine(columns.map(({ key, type }) => cellFor(values.get(key), type)));
  }
}

function declaredType(key: string, { rows, type }: ColumnUse, count: number): ColumnUse["type"] {
  if (key.startsWith(NOTE_PREFIX)) return key.startsWith(`${CONSENT_NOTE}.`) ? "json" : undefined;
  // An empty cell hides the stored value, except in a JSON column, where it says nothing.
  const keepsItsKey = headingKey(key) === key && (knownKey(key) ?? key) === key;
  return rows < count || !keepsItsKey ? "json" : type;
}

function cellFor(value: unknown, type: ColumnUse["type"]): string {
  if (value === undefined) return "";
  if (type !== "json") return String(value ?? "");
  const readsAsItself = typeof value === "string" && jsonValue(cleanText(guardText(value))) === value;
  return readsAsItself ? value : JSON.stringify(value);
}

/** Lines kept in memory while they are few, and in a private temporary folder after that. */
class Spool {
  #pending = "";
  #file: Promise<string> | undefined;

  async add(line: string): Promise<void> {
    this.#pending += `${line}\n`;
    if (this.#pending.length < SPOOL_AFTER_LENGTH) return;
    const text = this.#pending;
    this.#pending = "";
    const opened = this.#file ?? mkdtemp(join(tmpdir(), "dearly-rows-")).then((folder) => join(folder, "rows"));
    this.#file = opened.then((file) => appendFile(file, text).then(() => file));
    await this.#file;
  }

  async *lines(): AsyncGenerator<string> {
    if (this.#file) yield* createInterface({ input: createReadStream(await this.#file) });
    yield* this.#pending.split("\n").slice(0, -1);
  }

  async remove(): Promise<void> {
    if (this.#file) await rm(join(await this.#file, ".."), { recursive: true, force: true });
  }
}
