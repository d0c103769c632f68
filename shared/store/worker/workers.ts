import { onlyRow, type Queryable } from "../database.js";
import { LOCKS } from "../locks.js";
import { abandonHandOffs, type Abandoning } from "../sends/status/abandon.js";

export async function newWorkerId(db: Queryable): Promise<number> {
  const sql = "SELECT nextval(pg_get_serial_sequence('workers', 'id')) AS id";
  return onlyRow(await db.rows<{ id: number }>(sql)).id;
}

/** Takes a lock that ends with the connection, so that a killed worker is known to be dead at once. */
export async function holdWorkerLock(session: Queryable, id: number): Promise<void> {
  await session.rows("SELECT pg_advisory_lock_shared($1, $2)", [LOCKS.worker, id]);
}

export async function heartbeat(db: Queryable, worker: { id: number; host: string; leaseMs: number }): Promise<void> {
  await db.rows(
    `INSERT INTO workers (id, host, expires_at) OVERRIDING SYSTEM VALUE
     VALUES ($1, $2, now() + $3::float8 * interval '1 ms')
     ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at`,
    [worker.id, worker.host, worker.leaseMs],
  );
}

// A frozen worker keeps its lock but misses its heartbeat.
const LIVE_WORKERS = `
  SELECT id FROM workers
  WHERE expires_at > now() AND id IN (
    SELECT objid::integer FROM pg_locks
    WHERE locktype = 'advisory' AND classid = ${LOCKS.worker} AND objsubid = 2
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))`;

export async function countLiveWorkers(db: Queryable): Promise<number> {
  return (await db.rows(LIVE_WORKERS)).length;
}

/** Workers that hold batches and are dead or frozen. After the server restarts, all get a moment to come back. */
export async function findLostWorkers(db: Queryable): Promise<number[]> {
  const rows = await db.rows<{ id: number }>(
    `SELECT DISTINCT worker_id AS id FROM batches
     WHERE worker_id IS NOT NULL AND worker_id NOT IN (${LIVE_WORKERS})
       AND pg_postmaster_start_time() < now() - interval '3 seconds'`,
  );
  return rows.map((row) => row.id);
}

/**
 * Frees a worker's batches, and settles what it had begun to hand off: sent if a provider has reported on it, and
 * else uncertain, or queued again where the template asks for that. Returns how many it settled. Needs a transaction.
 */
export async function takeOver(transaction: Queryable, workerId: number, how: Abandoning): Promise<number> {
  const freed = await transaction.rows<{ id: number }>(
    `UPDATE batches SET worker_id = NULL
     WHERE id IN (SELECT id FROM batches WHERE worker_id = $1 ORDER BY id FOR UPDATE) RETURNING id`,
    [workerId],
  );
  await transaction.rows("DELETE FROM workers WHERE id = $1 OR expires_at < now() - interval '1 day'", [workerId]);
  const ids = freed.map((batch) => batch.id);
  return abandonHandOffs(transaction, ids, how);
}
