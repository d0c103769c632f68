import pg from "pg";

/** A broken connection also fails the query that uses it, which is where it is handled. */
export function ignoreConnectionError(): void {}

/** A pool whose connections can break at any moment without ending the process. */
export function guardedPool(config: pg.PoolConfig): pg.Pool {
  const pool = new pg.Pool(config);
  pool.on("error", ignoreConnectionError);
  return pool.on("connect", (client) => client.on("error", ignoreConnectionError));
}

/** The driver checks the certificate in each of these modes, and warns at length that a later version will not. */
export function connectionString(url: string): string {
  if (url.includes("uselibpqcompat=true")) return url;
  return url.replace(/(?<=[?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/, "verify-full");
}
