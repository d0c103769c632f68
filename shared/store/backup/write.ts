import { randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import pg from "pg";
import { DearlyError, messageOf } from "../../core/errors.js";
import { type Database, onlyRow, type Queryable } from "../database.js";
import { appliedMigrations } from "../migrate.js";
import { type Entry, FORMAT, type Header, SESSION_SETTINGS } from "./format.js";
import { findTables, type Table } from "./tables.js";

/** A row may be an attachment of megabytes, so the first page is small, and the next is sized by the last. */
const PAGE_CHARACTERS = 4_000_000;
const MOST_PAGE_ROWS = 2000;

export interface BackupOptions {
  onProgress?: (rows: number) => void;
  /** Stops the backup, and leaves no file. */
  signal?: AbortSignal;
}

/** Writes one moment of the database to a file while it stays in use, and gives the number of rows. */
export async function writeBackup(
  db: Database,
  path: string,
  { onProgress, signal }: BackupOptions = {},
): Promise<number> {
  // An earlier backup of that name is replaced only by a whole one.
  const draft = `${path}.${randomUUID()}.part`;
  const tally = { rows: 0, onProgress };
  try {
    await db.transaction(async (transaction) => {
      await transaction.rows(`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; ${SESSION_SETTINGS}`);
      const file = createWriteStream(draft, { mode: 0o600, flush: true });
      await pipeline(linesOf(transaction, tally), createGzip(), file, { signal });
    });
    await rename(draft, path);
    return tally.rows;
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    const reason = signal?.aborted ? "it was interrupted" : messageOf(cause).replaceAll(draft, path);
    throw new DearlyError("invalid_input", `Cannot write the backup ${path}: ${reason}.`, { cause });
  }
}

const line = (value: Header | Entry): string => `${JSON.stringify(value)}\n`;

async function* linesOf(
  transaction: Queryable,
  tally: { rows: number; onProgress?: (rows: number) => void },
): AsyncGenerator<string> {
  const migrations = await appliedMigrations(transaction);
  yield line({ format: FORMAT, created_at: new Date().toISOString(), migrations });

  const tables = await findTables(transaction);
  for (const table of tables) {
    yield line({ table: table.name, columns: table.columns.map(({ name }) => name) });
    for await (const { text, rows } of pagesOf(transaction, table)) {
      yield text;
      tally.rows += rows;
      tally.onProgress?.(tally.rows);
    }
  }
  yield line({ end: true, rows: tally.rows, sequences: await sequencesOf(transaction, tables) });
}

async function* pagesOf(transaction: Queryable, table: Table): AsyncGenerator<{ text: string; rows: number }> {
  const values = table.columns.map(({ name }) => `${pg.escapeIdentifier(name)}::text`).join(", ");
  await transaction.rows(
    `DECLARE backup NO SCROLL CURSOR FOR
     SELECT to_json(ARRAY[${values}])::text AS line FROM ${pg.escapeIdentifier(table.name)}`,
  );
  for (let size = 4; ;) {
    const page = await transaction.rows<{ line: string }>(`FETCH ${size} FROM backup`);
    if (page.length === 0) break;
    const text = page.map((row) => `${row.line}\n`).join("");
    yield { text, rows: page.length };
    size = Math.min(size * 4, MOST_PAGE_ROWS, Math.ceil((page.length * PAGE_CHARACTERS) / text.length));
  }
  await transaction.rows("CLOSE backup");
}

/** The highest id would not do: links that were sent name rows that may be pruned, and must never name new ones. */
async function sequencesOf(transaction: Queryable, tables: readonly Table[]): Promise<Record<string, string>> {
  const sequences: Record<string, string> = {};
  for (const table of tables) {
    for (const { name, sequence } of table.columns.filter((column) => column.sequence)) {
      const sql = "SELECT pg_sequence_last_value($1)::text AS last";
      const { last } = onlyRow(await transaction.rows<{ last: string | null }>(sql, [sequence]));
      if (last !== null) sequences[`${table.name}.${name}`] = last;
    }
  }
  return sequences;
}
