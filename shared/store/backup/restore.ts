import pg from "pg";
import { DearlyError } from "../../core/errors.js";
import { pauseDueCampaigns } from "../campaigns/pauses.js";
import { restartWatches } from "../campaigns/watches.js";
import type { Database, Queryable } from "../database.js";
import { appliedMigrations, applyMigrations, readMigrations } from "../migrate.js";
import { findSharedAddresses } from "../people/people.js";
import { setSendState } from "../sends/send-states.js";
import { type Header, type Row, SESSION_SETTINGS } from "./format.js";
import { distrustNumbering, trustNumbering } from "./numbering.js";
import { damaged, openBackup, type OpenBackup } from "./read.js";
import { type Column, findTables, type Table } from "./tables.js";

export interface RestoreOptions {
  /** Nothing ran after the backup was made, as in a move, so that unfinished sends can safely go on. */
  carryOn?: boolean;
  onProgress?: (rows: number) => void;
}

export interface Restored {
  createdAt: Date;
  rows: number;
  /** Sends that may have gone further since the backup, and so could repeat messages. */
  paused: string[];
  /** Campaigns whose due journeys may have. */
  pausedCampaigns: string[];
  /** How many addresses more than one profile has, as may turn out for a backup of 0.1.0. */
  sharedAddresses: number;
}

/** These fill merely because Dearly ran, so a database that has nothing else counts as new. */
const INCIDENTAL = [
  "trigger_watches",
  "secrets",
  "workers",
  "provider_states",
  "sign_in_tokens",
  "sender_holds",
  "numbering",
  "alerts",
  "alert_notifications",
];
const PAGE_CHARACTERS = 2_000_000;

/** Fills a new database from a backup of this or any earlier release, all or nothing. */
export async function restoreBackup(db: Database, path: string, options: RestoreOptions = {}): Promise<Restored> {
  const backup = await openBackup(path);
  const { migrations, created_at: createdAt } = backup.header;
  const known = readMigrations();
  if (migrations.some((number) => !known.has(number))) {
    throw new DearlyError("invalid_input", `${path} was made by a newer Dearly. Upgrade Dearly to restore it.`);
  }

  return db.transaction(async (transaction) => {
    await transaction.rows(SESSION_SETTINGS);
    const tables = await emptyTables(transaction, backup.header);
    const rows = await load(transaction, tables, backup, { path, ...options });
    await applyMigrations(transaction);
    await (options.carryOn ? trustNumbering : distrustNumbering)(transaction);
    await transaction.rows(`ANALYZE ${namesOf(await findTables(transaction))}`);
    if (!options.carryOn) await restartWatches(transaction);
    const paused = options.carryOn ? [] : await pauseDueSends(transaction);
    const pausedCampaigns = options.carryOn ? [] : await pauseDueCampaigns(transaction);
    const sharedAddresses = (await findSharedAddresses(transaction)).length;
    return { createdAt: new Date(createdAt), rows, paused, pausedCampaigns, sharedAddresses };
  });
}

const namesOf = (items: readonly { name: string }[]): string =>
  items.map(({ name }) => pg.escapeIdentifier(name)).join(", ");

/** Makes the schema that the backup has. */
async function emptyTables(transaction: Queryable, { migrations }: Header): Promise<Table[]> {
  const refuse = (reason: string): DearlyError => {
    const advice = "Point DATABASE_URL or DEARLY_DATA_DIR at a new one, or move .dearly away.";
    return new DearlyError("conflict", `A restore needs a new database, and this one ${reason}.\n${advice}`);
  };
  await applyMigrations(transaction, { only: migrations });
  if ((await appliedMigrations(transaction)).length > migrations.length) throw refuse("was set up by a later release");

  const tables = await findTables(transaction);
  const refuseIfUsed = async (): Promise<void> => {
    for (const table of tables.filter(({ name }) => !INCIDENTAL.includes(name))) {
      const found = await transaction.rows(`SELECT FROM ${namesOf([table])} LIMIT 1`);
      if (found.length > 0) throw refuse(`holds ${table.name.replaceAll("_", " ")}`);
    }
  };
  // Before the lock, so that a database in use is never held up. After it, so that no new row is lost.
  await refuseIfUsed();
  await transaction.rows(`LOCK TABLE ${namesOf(tables)}`);
  await refuseIfUsed();
  await transaction.rows(`TRUNCATE ${namesOf(tables)}`);
  return tables;
}

async function load(
  transaction: Queryable,
  tables: readonly Table[],
  { items }: OpenBackup,
  { path, onProgress }: RestoreOptions & { path: string },
): Promise<number> {
  const columnOf = (table: string | undefined, column: string | undefined): Column => {
    const found = tables.find(({ name }) => name === table)?.columns.find(({ name }) => name === column);
    if (!found) throw damaged(path, `there is no column ${table}.${column}`);
    return found;
  };
  let into: Table = { name: "", columns: [] };
  let [page, characters, rows, isWhole] = [[] as Row[], 0, 0, false];
  const flush = async (): Promise<void> => {
    if (page.length > 0) await insertPage(transaction, into, page);
    rows += page.length;
    [page, characters] = [[], 0];
    onProgress?.(rows);
  };

  for await (const item of items) {
    if (Array.isArray(item)) {
      const length = item.reduce((sum, value) => sum + (value?.length ?? 1), 0);
      if (length > PAGE_CHARACTERS) await flush();
      page.push(item);
      characters += length;
      if (characters > PAGE_CHARACTERS) await flush();
      continue;
    }
    await flush();
    if ("table" in item) {
      into = { name: item.table, columns: item.columns.map((column) => columnOf(item.table, column)) };
      continue;
    }
    for (const [place, last] of Object.entries(item.sequences)) {
      const [table, column] = place.split(".");
      await transaction.rows("SELECT setval($1, $2)", [columnOf(table, column).sequence, last]);
    }
    isWhole = item.rows === rows;
  }
  if (!isWhole) throw damaged(path, "rows are missing");
  return rows;
}

/** A row that is alone goes as plain parameters, since a collection can be larger than the 256 MB that jsonb holds. */
function insertPage(transaction: Queryable, table: Table, page: readonly Row[]): Promise<unknown> {
  const { columns } = table;
  const insert = `INSERT INTO ${namesOf([table])} (${namesOf(columns)}) OVERRIDING SYSTEM VALUE SELECT`;
  const values = (textAt: (place: number) => string): string =>
    columns.map(({ type }, place) => `(${textAt(place)})::${type}`).join(", ");
  return page.length === 1
    ? transaction.rows(`${insert} ${values((place) => `$${place + 1}::text`)}`, page[0])
    : transaction.rows(`${insert} ${values((place) => `item ->> ${place}`)} FROM jsonb_array_elements($1) item`, [
        JSON.stringify(page),
      ]);
}

async function pauseDueSends(transaction: Queryable): Promise<string[]> {
  const sends = await transaction.rows<{ id: string }>(
    `SELECT id FROM sends
     WHERE state = 'active' AND id IN (SELECT send_id FROM batches WHERE due_at <= now()) ORDER BY position`,
  );
  for (const { id } of sends) await setSendState(transaction, id, "paused");
  return sends.map(({ id }) => id);
}
