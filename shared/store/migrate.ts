import { readdirSync, readFileSync } from "node:fs";
import { DearlyError } from "../core/errors.js";
import type { Database, Queryable } from "./database.js";
import { LOCKS } from "./locks.js";
import { findPlacement, migrationFault, refuseWrongPlace } from "./schema.js";

const FOLDER = new URL("./migrations/", import.meta.url);

/** Told what a long migration is about to do. */
export type MigrationProgress = (step: string) => void;

/** A migration that needs more than SQL is a module that exports this as `migrate`. */
export type Migration = (transaction: Queryable, onProgress: MigrationProgress) => Promise<void>;

interface MigrationOptions {
  /** A restore stops at the schema of its backup, by naming its migrations. */
  only?: readonly number[];
  onProgress?: MigrationProgress;
}

/** Brings the schema up to date, all or nothing. Processes that start together take turns. */
export function migrate(database: Database, onProgress?: MigrationProgress): Promise<void> {
  return database.transaction((transaction) => applyMigrations(transaction, { onProgress }));
}

/** Each migration's file by its number, in order. */
export function readMigrations(): Map<number, URL> {
  const files = readdirSync(FOLDER).filter((file) => /^\d+_\w+\.(sql|ts|js)$/.test(file));
  return new Map(files.sort().map((file) => [Number.parseInt(file, 10), new URL(file, FOLDER)]));
}

/** Applies what the database lacks. */
export async function applyMigrations(transaction: Queryable, options: MigrationOptions = {}): Promise<void> {
  await transaction.rows("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.migrations]);
  const placement = await findPlacement(transaction);
  refuseWrongPlace(placement);
  await applyMissing(transaction, options).catch((error: unknown) => {
    throw migrationFault(error, placement);
  });
}

async function applyMissing(transaction: Queryable, { only, onProgress }: MigrationOptions): Promise<void> {
  const migrations = readMigrations();
  const applied = await appliedMigrations(transaction);
  const unknown = applied.find((number) => !migrations.has(number));
  if (unknown !== undefined) {
    throw new DearlyError(
      "invalid_config",
      `This database was upgraded by a newer Dearly (it has migration ${unknown}). Upgrade Dearly to use it.`,
    );
  }
  // A new database has no rows to move, and so nothing to tell of.
  const report = (applied.length > 0 && onProgress) || (() => undefined);
  for (const [number, file] of migrations) {
    if (applied.includes(number) || only?.includes(number) === false) continue;
    report(`Migration ${number} of ${migrations.size}`);
    if (file.pathname.endsWith(".sql")) await transaction.rows(readFileSync(file, "utf8"));
    else await ((await import(file.href)) as { migrate: Migration }).migrate(transaction, report);
    await transaction.rows("INSERT INTO dearly_migrations (number) VALUES ($1)", [number]);
  }
}

export async function appliedMigrations(transaction: Queryable): Promise<number[]> {
  await transaction.rows(
    `CREATE TABLE IF NOT EXISTS dearly_migrations (
       number integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())`,
  );
  const rows = await transaction.rows<{ number: number }>("SELECT number FROM dearly_migrations ORDER BY number");
  return rows.map((row) => row.number);
}
