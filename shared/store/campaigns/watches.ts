import { onlyRow, type Queryable } from "../database.js";
import { LOCKS } from "../locks.js";
import { dueIn } from "../runtime/leases.js";

/** Times are in milliseconds since the epoch, by the database's clock, on which all workers agree. */
export interface StoredWatch<Rule> {
  id: number;
  campaign: string;
  rule: Rule;
  ready: boolean;
  since: number;
  sweptTo: number;
  sweepAt: number;
  seenAt: number;
  /** When it was read. */
  now: number;
}

export const millisecondsOf = (time: string): string => `floor(extract(epoch FROM ${time}) * 1000)::bigint`;

export function listWatches<Rule>(db: Queryable): Promise<StoredWatch<Rule>[]> {
  return db.rows(
    `SELECT id, campaign, rule, ready, swept_to AS "sweptTo", ${millisecondsOf("since")} AS since,
       ${millisecondsOf("sweep_at")} AS "sweepAt", ${millisecondsOf("seen_at")} AS "seenAt",
       ${millisecondsOf("statement_timestamp()")} AS now
     FROM trigger_watches ORDER BY id`,
    [],
    "trigger-watches",
  );
}

/** One transaction at a time changes watches or checks people for them. */
export async function lockWatches(transaction: Queryable): Promise<void> {
  await transaction.rows(`SELECT pg_advisory_xact_lock(${LOCKS.watches}, 0); SET LOCAL jit = off`);
}

/** The same lock, unless another has it. Compiling a query of many segments would take longer than running it. */
export async function tryLockWatches(transaction: Queryable): Promise<boolean> {
  const sql = "SELECT pg_try_advisory_xact_lock($1, 0) AS locked, set_config('jit', 'off', true)";
  return onlyRow(await transaction.rows<{ locked: boolean }>(sql, [LOCKS.watches])).locked;
}

export async function tryLockSchedule(transaction: Queryable, watchId: number): Promise<boolean> {
  const sql = "SELECT pg_try_advisory_xact_lock($1, $2) AS locked";
  return onlyRow(await transaction.rows<{ locked: boolean }>(sql, [LOCKS.schedule, watchId])).locked;
}

/** Makes a campaign's watch, or starts it anew if it has another rule. */
export async function saveWatch(
  db: Queryable,
  watch: { campaign: string; rule: object; reads: string[] },
): Promise<void> {
  await db.rows(
    `INSERT INTO trigger_watches (campaign, rule, reads) VALUES ($1, $2, $3)
     ON CONFLICT (campaign) DO UPDATE
       SET rule = $2, reads = $3, ready = false, since = now(), swept_to = 0, sweep_at = now(), seen_at = now()
       WHERE trigger_watches.rule <> $2`,
    [watch.campaign, JSON.stringify(watch.rule), watch.reads],
  );
}

export async function markReady(db: Queryable, id: number): Promise<void> {
  await db.rows("UPDATE trigger_watches SET ready = true WHERE id = $1", [id]);
}

export async function markSeen(db: Queryable, id: number): Promise<void> {
  await db.rows("UPDATE trigger_watches SET seen_at = now() WHERE id = $1", [id]);
}

export async function markSwept(db: Queryable, id: number, sweptTo: number, restMs: number): Promise<void> {
  await db.rows(`UPDATE trigger_watches SET swept_to = $2, sweep_at = ${dueIn("$3")} WHERE id = $1`, [
    id,
    sweptTo,
    restMs,
  ]);
}

export async function markRun(db: Queryable, id: number, runMs: number): Promise<void> {
  await db.rows("UPDATE trigger_watches SET since = greatest(since, $2) WHERE id = $1", [id, new Date(runMs)]);
}

export async function deleteWatch(transaction: Queryable, id: number): Promise<void> {
  await transaction.rows(
    `WITH members AS (DELETE FROM segment_members WHERE watch_id = $1), dates AS (DELETE FROM trigger_dates WHERE watch_id = $1)
     DELETE FROM trigger_watches WHERE id = $1`,
    [id],
  );
  await transaction.rows(
    "DELETE FROM changed_people WHERE NOT EXISTS (SELECT FROM trigger_watches WHERE reads <> '{}')",
  );
}

/** After a restore, what came due since the backup may have been sent already. */
export async function restartWatches(db: Queryable): Promise<void> {
  await db.rows("UPDATE trigger_watches SET ready = false, since = now()");
}

/** Takes people off the list of those who changed. One may come more than once. */
export async function takeChangedPeople(transaction: Queryable, limit: number): Promise<number[]> {
  const taken = await transaction.rows<{ id: number }>(
    "DELETE FROM changed_people WHERE ctid = ANY (ARRAY(SELECT ctid FROM changed_people LIMIT $1)) RETURNING person_id AS id",
    [limit],
  );
  return taken.map(({ id }) => id);
}
