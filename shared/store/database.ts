import pg from "pg";
import { DearlyError } from "../core/errors.js";
import { cannotConnect } from "./faults.js";
import { connectionString, guardedPool, ignoreConnectionError } from "./pool.js";
import { refuseSharedSessions } from "./pooler.js";

export { isTransientError } from "./faults.js";

/** A pool or an open transaction. A function that takes one can be part of a larger change. */
export interface Queryable {
  /** Runs one statement with bound parameters. Naming it lets each connection keep its plan. */
  rows<Row = Record<string, unknown>>(sql: string, values?: readonly unknown[], name?: string): Promise<Row[]>;
  /** Inside a transaction only: calls back once it has committed. */
  afterCommit?(callback: () => void): void;
}

export interface Database extends Queryable {
  readonly url: string;
  transaction<Result>(work: (transaction: Queryable) => Promise<Result>): Promise<Result>;
  /** A connection outside the pool, for a lock that must end with the process. */
  session(): Promise<Session>;
  close(): Promise<void>;
}

export interface Session extends Queryable {
  close(): Promise<void>;
}

const POOL_SIZE = 10;
/** A thread runs one task at a time: a transaction, and a query beside it. */
const THREAD_POOL_SIZE = 2;

// Ids and counts stay far below 2^53, so they can be plain numbers.
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

function queryable(client: pg.Pool | pg.ClientBase): Queryable {
  return {
    async rows<Row>(text: string, values: readonly unknown[] = [], name?: string): Promise<Row[]> {
      const result = await client.query({ text, values: values as unknown[], name });
      return result.rows as Row[];
    },
  };
}

function configOf(url: string): pg.PoolConfig {
  return {
    connectionString: connectionString(url),
    types,
    application_name: "dearly",
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  };
}

/** Opens a pool, and checks that the server answers, with a session for each connection. */
export async function connect(url: string): Promise<Database> {
  const pool = guardedPool({ ...configOf(url), max: POOL_SIZE });
  try {
    await refuseSharedSessions(pool);
  } catch (cause) {
    await pool.end();
    throw cause instanceof DearlyError ? cause : cannotConnect(cause);
  }
  return databaseOf(url, pool);
}

/** A small pool for another thread of a process that has connected. */
export function connectAlongside(url: string): Database {
  // A thread may be ended in the middle of a query, which must end too. A server on Windows refuses the setting.
  const onConnect = (client: pg.ClientBase): Promise<unknown> =>
    client.query("SET client_connection_check_interval = '1s'").catch(ignoreConnectionError);
  return databaseOf(
    url,
    guardedPool({ ...configOf(url), application_name: "dearly-thread", max: THREAD_POOL_SIZE, onConnect }),
  );
}

function databaseOf(url: string, pool: pg.Pool): Database {
  return {
    url,
    ...queryable(pool),
    transaction: (work) => inPooledTransaction(pool, work),
    async session() {
      const client = new pg.Client(configOf(url));
      client.on("error", ignoreConnectionError);
      await client.connect();
      return { ...queryable(client), close: () => client.end() };
    },
    close: () => pool.end(),
  };
}

// A frozen process must not hold its row locks for long. It is set here, since poolers refuse it at connection time.
const BEGIN = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '15s'";

/** Lets a transaction that holds no lock that workers need stand still for longer, as while it waits for a file. */
export async function allowLongWaits(transaction: Queryable): Promise<void> {
  await transaction.rows("SET LOCAL idle_in_transaction_session_timeout = '10min'");
}

/** Runs work all or nothing on a connection that no one else is using. */
export async function inTransaction<Result>(connection: Queryable, work: () => Promise<Result>): Promise<Result> {
  await connection.rows(BEGIN);
  try {
    const result = await work();
    await connection.rows("COMMIT");
    return result;
  } catch (error) {
    await connection.rows("ROLLBACK").catch(ignoreConnectionError);
    throw error;
  }
}

async function inPooledTransaction<Result>(pool: pg.Pool, work: (tx: Queryable) => Promise<Result>): Promise<Result> {
  const client = await pool.connect();
  const callbacks: (() => void)[] = [];
  const transaction: Queryable = { ...queryable(client), afterCommit: (callback) => callbacks.push(callback) };
  // The pool drops a connection that has broken.
  const result = await inTransaction(transaction, () => work(transaction)).finally(() => client.release());
  for (const callback of callbacks) callback();
  return result;
}

/** The only row of a statement that always returns one. */
export function onlyRow<Row>(rows: readonly Row[]): Row {
  const [row] = rows;
  if (row === undefined) throw new Error("The statement returned no row");
  return row;
}
