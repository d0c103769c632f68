import pg from "pg";

/** A broken connection also fails the query that uses it, which is where it is handled. */
export function ignoreConnectionError(): void {}

/** A pool whose connections can break at any moment without ending the process. */
export function guardedPool(config: pg.PoolConfig): pg.Pool {
  const pool = new pg.Pool(config);
  pool.on("error", ignoreConnectionError);
  return pool.on("connect", (client) => client.on("error", ignoreConnectionError));
}
