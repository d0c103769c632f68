import { readdirSync, readFileSync } from "node:fs";
import { DearlyError } from "../core/errors.js";
import type { Database, Queryable } from "./database.js";
import { LOCKS } from "./locks.js";

const FOLDER = new URL("./migrations/", import.meta.url);

/** Brings the schema up to date, all or nothing. Processes that start together take turns. */
export function migrate(database: Database): Promise<void> {
  return database.transaction((transaction) => applyMigrations(transaction));
}

/** Each migration's SQL by its number, in order. */
export function readMigrations(): Map<number, string> {
  const files = readdirSync(FOLDER).sort();
  return new Map(files.map((file) => [Number.parseInt(file, 10), readFileSync(new URL(file, FOLDER), "utf8")]));
}

/** Applies what the database lacks. A restore stops at the schema of its backup, by naming those migrations `only`. */
export async function applyMigrations(transaction: Queryable, only?: readonly number[]): Promise<void> {
  const migrations = readMigrations();
  await transaction.rows("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.migrations]);
  const applied = await appliedMigrations(transaction);
  const unknown = applied.find((number) => !migrations.has(number));
  if (unknown !== undefined) {
    throw new DearlyError(
      "invalid_config",
      `This database was upgraded by a newer Dearly (it has migration ${unknown}). Upgrade Dearly to use it.`,
    );
  }
  for (const [number, sql] of migrations) {
    if (applied.includes(number) || only?.includes(number) === false) continue;
    await transaction.rows(sql);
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
