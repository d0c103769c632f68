import type { Queryable } from "./database.js";

/** The first key of each kind of advisory lock, kept together so that none is used twice. */
export const LOCKS = {
  migrations: 7301,
  worker: 7302,
  sendRequest: 7304,
  frequencyCap: 7305,
  retriedCall: 7306,
  campaignPauses: 7307,
  storing: 7311,
  creating: 7312,
  watches: 7321,
  schedule: 7322,
} as const;

/** Locks each name until the transaction ends. Taking them in order avoids deadlocks. */
export async function lockEach(transaction: Queryable, kind: number, names: readonly (string | null)[]): Promise<void> {
  await transaction.rows(
    `SELECT pg_advisory_xact_lock($1, key)
     FROM (SELECT DISTINCT hashtext(name) AS key FROM unnest($2::text[]) name ORDER BY key) keys`,
    [kind, names],
  );
}
