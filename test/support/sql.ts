import pg from "pg";

/** Runs one statement on a connection of its own, and gives its rows. */
export async function query(url: string, sql: string, values: unknown[] = []) {
  const client = new pg.Client(url).on("error", () => undefined);
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}
