import { DAY } from "../../core/duration.js";
import { onlyRow, type Queryable } from "../database.js";

/** Longer than any client retries, and than any signature with a nonce is accepted. */
const KEPT_MS = 2 * DAY;
const PRUNED_AT_ONCE = 10_000;

/** Those of the digests that have been noted. */
export async function findRecentCalls(db: Queryable, digests: readonly string[]): Promise<Set<string>> {
  if (digests.length === 0) return new Set();
  const rows = await db.rows<{ digest: string }>("SELECT digest FROM recent_calls WHERE digest = ANY ($1)", [digests]);
  return new Set(rows.map(({ digest }) => digest));
}

export async function noteCalls(db: Queryable, digests: readonly string[]): Promise<void> {
  if (digests.length === 0) return;
  // In order, so that two requests with the same calls cannot deadlock.
  const sql = "INSERT INTO recent_calls (digest) SELECT unnest($1::text[]) ORDER BY 1 ON CONFLICT DO NOTHING";
  await db.rows(sql, [digests]);
}

/** Ties a nonce to the content that it first came with. False if that was other content. */
export async function claimNonce(db: Queryable, digest: string, contentDigest: string): Promise<boolean> {
  const rows = await db.rows<{ isSame: boolean }>(
    `INSERT INTO recent_calls AS first (digest, content_digest) VALUES ($1, $2)
     ON CONFLICT (digest) DO UPDATE SET seen_at = now() RETURNING first.content_digest = $2 AS "isSame"`,
    [digest, contentDigest],
  );
  return onlyRow(rows).isSame;
}

/** True if there may be more. */
export async function pruneRecentCalls(db: Queryable): Promise<boolean> {
  const pruned = await db.rows(
    `DELETE FROM recent_calls WHERE digest = ANY (ARRAY(
       SELECT digest FROM recent_calls WHERE seen_at < now() - $1 * interval '1 ms' LIMIT $2)) RETURNING 1`,
    [KEPT_MS, PRUNED_AT_ONCE],
  );
  return pruned.length === PRUNED_AT_ONCE;
}
