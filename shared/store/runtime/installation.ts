import { onlyRow, type Queryable } from "../database.js";

export interface Installation {
  signingKey: string;
  lastPlainDelivery: number;
  databaseId: number;
}

/** What stays the same for as long as a database is in use. */
export async function readInstallation(db: Queryable): Promise<Installation> {
  const rows = await db.rows<Installation>(
    `SELECT (SELECT value FROM secrets WHERE name = 'signing_key') AS "signingKey",
       (SELECT value::bigint FROM secrets WHERE name = 'last_plain_delivery') AS "lastPlainDelivery",
       (SELECT oid FROM pg_database WHERE datname = current_database()) AS "databaseId"`,
  );
  return onlyRow(rows);
}
