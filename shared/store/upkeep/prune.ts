import type { Queryable } from "../database.js";

/** The time before which rows are past a retention of `$1` milliseconds. */
export const CUTOFF = "now() - $1::float8 * interval '1 ms'";
const ROWS_AT_ONCE = 5000;

/**
 * Runs a DELETE or an UPDATE on a bounded number of a table's rows, and says whether there may be more.
 * It passes over rows that are locked, so it never waits for other work.
 */
export async function changeSome(
  db: Queryable,
  { table, where, set }: { table: string; where: string; set?: string },
  retentionMs: number,
): Promise<boolean> {
  const changed = await db.rows(
    `${set ? `UPDATE ${table} SET ${set}` : `DELETE FROM ${table}`} WHERE ctid = ANY (ARRAY(
       SELECT ctid FROM ${table} WHERE ${where} LIMIT ${ROWS_AT_ONCE} FOR UPDATE SKIP LOCKED)) RETURNING 1`,
    [retentionMs],
  );
  return changed.length === ROWS_AT_ONCE;
}

export function pruneEvents(db: Queryable, retentionMs: number): Promise<boolean> {
  return changeSome(db, { table: "events", where: `created_at < ${CUTOFF}` }, retentionMs);
}

export function pruneCallbacks(db: Queryable, retentionMs: number): Promise<boolean> {
  return changeSome(db, { table: "callbacks_seen", where: `seen_at < ${CUTOFF}` }, retentionMs);
}

export function pruneReportCounts(db: Queryable, retentionMs: number): Promise<boolean> {
  return changeSome(db, { table: "report_counts", where: `hour + interval '1 hour' < ${CUTOFF}` }, retentionMs);
}
