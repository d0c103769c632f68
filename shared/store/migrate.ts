import { readdirSync, readFileSync } from "node:fs";
import { DearlyError } from "../core/errors.js";
import type { Database, Queryable } from "./database.js";
import { LOCKS } from "./locks.js";

const FOLDER = new URL("./migrations/", import.meta.url);

/** Brings the schema up to date, all or nothing. Processes that start together take turns. */
export async function migrate(database: Database): Promise<void> {
  const files = new Map(
    readdirSync(FOLDER)
      .sort()
      .map((file) => [Number.parseInt(file, 10), file]),
  );
  await database.transaction(async (transaction) => {
    await transaction.rows("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.migrations]);
    const applied = await appliedMigrations(transaction);
    const unknown = applied.find((number) => !files.has(number));
    if (unknown !== undefined) {
      throw new DearlyError(
        "invalid_config",
        `This database was upgraded by a newer Dearly (it has migration ${unknown}). Upgrade Dearly to use it.`,
      );
    }
    for (const [number, file] of files) {
      if (applied.includes(number)) continue;
      await transaction.rows(readFileSync(new URL(file, FOLDER), "utf8"));
      await transaction.rows("INSERT INTO dearly_migrations (number) VALUES ($1)", [number]);
    }
  });
}

async function appliedMigrations(transaction: Queryable): Promise<number[]> {
  await transaction.rows(
    `CREATE TABLE IF NOT EXISTS dearly_migrations (
       number integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())`,
  );
  const rows = await transaction.rows<{ number: number }>("SELECT number FROM dearly_migrations");
  return rows.map((row) => row.number);
}
