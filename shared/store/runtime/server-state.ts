import { codeOf } from "../../core/errors.js";
import { type Database, onlyRow, type Queryable } from "../database.js";

const TEMP_FILE_LIMIT_EXCEEDED = "53400";

export async function isDurable(db: Queryable): Promise<boolean> {
  const sql = "SELECT current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off' AS durable";
  return onlyRow(await db.rows<{ durable: boolean }>(sql)).durable;
}

export async function isReadOnly(db: Queryable): Promise<boolean> {
  const sql = "SELECT current_setting('transaction_read_only') = 'on' AS readonly";
  return onlyRow(await db.rows<{ readonly: boolean }>(sql)).readonly;
}

/**
 * Rejects if the server's disk is full, by making a query spill about half a megabyte to a temporary file. A small
 * write would not tell, since it fits in a page and a log file that are there already.
 */
export async function tryDisk(db: Database): Promise<void> {
  await db
    .transaction((transaction) =>
      transaction.rows("SET LOCAL work_mem = '64kB'; SELECT count(*) FROM generate_series(1, 40000)"),
    )
    .catch((error: unknown) => {
      if (codeOf(error) !== TEMP_FILE_LIMIT_EXCEEDED) throw error;
    });
}
