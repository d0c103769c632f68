import type pg from "pg";
import { DearlyError } from "../core/errors.js";

const TURNS = 5;

/**
 * Refuses a pooler that shares a server connection between its clients. A worker's lock, prepared statements and the
 * queue's settings all last for a session, and would reach whoever used that connection next.
 */
export async function refuseSharedSessions(pool: pg.Pool): Promise<void> {
  const first = await pool.connect();
  try {
    const own = await backendOf(first);
    // A pooler makes up the process id that it greets its clients with.
    if (own === (first as { processID?: number }).processID) return;

    const second = await pool.connect();
    try {
      if (await keepsSessions(first, second)) return;
    } finally {
      second.release();
    }
  } finally {
    first.release();
  }
  throw new DearlyError(
    "invalid_config",
    "DATABASE_URL leads to a connection pooler, such as PgBouncer, in transaction or statement mode. Dearly needs " +
      "sessions of its own: connect to PostgreSQL directly, or to a pool with pool_mode = session.",
  );
}

/** Whichever idle connection such a pooler picks, one client soon gets another's, or a new one. */
async function keepsSessions(first: pg.ClientBase, second: pg.ClientBase): Promise<boolean> {
  // Some proxies share a connection only until its client sets something.
  for (const client of [first, second]) await client.query("SET application_name = 'dearly'");
  const [one, other] = [await backendOf(first), await backendOf(second)];
  for (let turn = 0; turn < TURNS; turn++) {
    if ((await backendOf(first)) !== one || (await backendOf(second)) !== other) return false;
  }
  return one !== other;
}

async function backendOf(client: pg.ClientBase): Promise<number | undefined> {
  return (await client.query<{ pid: number }>("SELECT pg_backend_pid() AS pid")).rows[0]?.pid;
}
