import { type Database, onlyRow, type Queryable } from "../database.js";
import { findTables } from "./tables.js";

// A database that has gone back in time would give out row ids again, and callers may still hold them: a dearly_id, or
// a delivery's id in a provider's report. So a restored database goes on from a number that the clock gives.

const IS_OWN = "xmin::text = written_in AND tableoid = written_to";

/** Ahead of any installation that has averaged under 100,000 rows a second, and within 15 digits for 300 years. */
const CLOCK_NUMBER = "(extract(epoch FROM clock_timestamp() - '2025-01-01 00:00Z') * 100000)::bigint";

/** Notices a restore, by any tool, and skips the ids that may have been given out since its backup. */
export async function skipLostIds(db: Database): Promise<void> {
  if (await isOwn(db)) return;
  await db.transaction(async (transaction) => {
    await transaction.rows("LOCK TABLE numbering");
    if (await isOwn(transaction)) return;
    const columns = (await findTables(transaction)).flatMap((table) => table.columns);
    await transaction.rows(
      `SELECT setval(name, greatest(nextval(name), ${CLOCK_NUMBER})) FROM unnest($1::regclass[]) name`,
      [columns.flatMap(({ sequence, type }) => (sequence && type === "bigint" ? sequence : []))],
    );
    await trustNumbering(transaction);
  });
}

/** Says that no id beyond the last has been given out. */
export async function trustNumbering(transaction: Queryable): Promise<void> {
  await transaction.rows(
    "DELETE FROM numbering; INSERT INTO numbering VALUES (pg_current_xact_id()::xid, 'numbering'::regclass)",
  );
}

export async function distrustNumbering(transaction: Queryable): Promise<void> {
  await transaction.rows(`DELETE FROM numbering WHERE ${IS_OWN}`);
}

async function isOwn(db: Queryable): Promise<boolean> {
  return onlyRow(await db.rows<{ own: boolean }>(`SELECT EXISTS (SELECT FROM numbering WHERE ${IS_OWN}) AS own`)).own;
}
