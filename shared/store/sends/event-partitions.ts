import type { Database, Queryable } from "../database.js";

/** This month, the next, and any whose rows lie in the default partition, as after a restore. */
const MISSING_MONTHS = `
  SELECT to_char(month, '"delivery_events_"YYYY_MM') AS name, month || '+00' AS start, month + '1 month' || '+00' AS stop
  FROM (
    SELECT date_trunc('month', at AT TIME ZONE 'UTC') AS month FROM delivery_events_default
    UNION SELECT date_trunc('month', now() AT TIME ZONE 'UTC') + unnest('{0, 1 month}'::interval[])) months
  WHERE to_regclass(to_char(month, '"delivery_events_"YYYY_MM')) IS NULL`;

const PAST_PARTITIONS = `
  SELECT relname AS name FROM pg_inherits JOIN pg_class ON oid = inhrelid
  WHERE inhparent = 'delivery_events'::regclass
    AND relname::text < to_char(now() AT TIME ZONE 'UTC', '"delivery_events_"YYYY_MM') COLLATE "C"`;

/** Gives each month of the event log a partition, and drops the past ones that pruning has emptied. */
export async function maintainPartitions(db: Database): Promise<void> {
  for (const { name, start, stop } of await db.rows<Record<"name" | "start" | "stop", string>>(MISSING_MONTHS)) {
    await withLog(db, (transaction) =>
      transaction.rows(
        `CREATE TABLE ${name} (LIKE delivery_events);
         WITH moved AS (DELETE FROM delivery_events_default WHERE at >= '${start}' AND at < '${stop}' RETURNING *)
         INSERT INTO ${name} SELECT * FROM moved;
         ALTER TABLE delivery_events ATTACH PARTITION ${name} FOR VALUES FROM ('${start}') TO ('${stop}')`,
      ),
    );
  }
  for (const { name } of await db.rows<{ name: string }>(PAST_PARTITIONS)) {
    const isEmpty = async (on: Queryable): Promise<boolean> =>
      (await on.rows(`SELECT FROM ${name} LIMIT 1`)).length === 0;
    if (await isEmpty(db))
      await withLog(db, async (locked) => (await isEmpty(locked)) && locked.rows(`DROP TABLE ${name}`));
  }
}

/** Workers queue behind a wait for this lock, so it gives up soon when a backup is reading, and is tried again later. */
function withLog(db: Database, change: (transaction: Queryable) => Promise<unknown>): Promise<unknown> {
  return db.transaction(async (transaction) => {
    await transaction.rows("SET LOCAL lock_timeout = '200ms'; LOCK TABLE delivery_events");
    return change(transaction);
  });
}
