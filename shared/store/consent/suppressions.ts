import { addressKey } from "../../core/addresses.js";
import { onlyRow, type Queryable } from "../database.js";

export const SUPPRESSION_CAUSES = ["hard_bounce", "complaint", "opted_out", "manual"] as const;
export type SuppressionCause = (typeof SUPPRESSION_CAUSES)[number];

export interface NewSuppression {
  address: string;
  cause: SuppressionCause;
  detail?: string | null;
}

export interface Suppression extends Required<NewSuppression> {
  createdAt: Date;
}

export interface SuppressionQuery {
  /** Part of an address. */
  search?: string;
  cause?: SuppressionCause;
  cursor?: string;
  limit?: number;
}

const COLUMNS = `address, cause, detail, created_at AS "createdAt"`;
const DEFAULT_LIMIT = 100;

/** Returns how many addresses were new. One that is listed already keeps its first cause. */
export async function addSuppressions(db: Queryable, entries: readonly NewSuppression[]): Promise<number> {
  // In order, so that two calls with the same addresses cannot deadlock.
  const added = await db.rows(
    `INSERT INTO suppressions (address, cause, detail)
     SELECT address, cause, detail FROM unnest($1::text[], $2::text[], $3::text[]) AS entry (address, cause, detail)
     ORDER BY 1 ON CONFLICT DO NOTHING RETURNING 1`,
    [
      entries.map((entry) => addressKey(entry.address)),
      entries.map((entry) => entry.cause),
      entries.map((entry) => entry.detail),
    ],
  );
  return added.length;
}

/** Adds an address, or replaces its cause and detail. */
export async function putSuppression(db: Queryable, entry: NewSuppression): Promise<Suppression> {
  const rows = await db.rows<Suppression>(
    `INSERT INTO suppressions (address, cause, detail) VALUES ($1, $2, $3)
     ON CONFLICT (address) DO UPDATE SET cause = $2, detail = $3 RETURNING ${COLUMNS}`,
    [addressKey(entry.address), entry.cause, entry.detail],
  );
  return onlyRow(rows);
}

/** With causes, removes the address only if it is listed for one of them. Returns whether it did. */
export async function removeSuppression(
  db: Queryable,
  address: string,
  causes: readonly SuppressionCause[] = SUPPRESSION_CAUSES,
): Promise<boolean> {
  const sql = "DELETE FROM suppressions WHERE address = $1 AND cause = ANY($2) RETURNING 1";
  return (await db.rows(sql, [addressKey(address), causes])).length > 0;
}

export async function findSuppression(db: Queryable, address: string): Promise<Suppression | undefined> {
  const [found] = await db.rows<Suppression>(`SELECT ${COLUMNS} FROM suppressions WHERE address = $1`, [
    addressKey(address),
  ]);
  return found;
}

/** In order of address. */
export async function listSuppressions(
  db: Queryable,
  { search = "", cause, cursor = "", limit = DEFAULT_LIMIT }: SuppressionQuery = {},
): Promise<{ items: Suppression[]; nextCursor: string | null }> {
  const rows = await db.rows<Suppression>(
    `SELECT ${COLUMNS} FROM suppressions
     WHERE address > $1 AND (strpos(address, $2) > 0 OR strpos(address, $5) > 0) AND cause = coalesce($3, cause)
     ORDER BY address LIMIT $4`,
    // The text may be a domain with no @ before it.
    [cursor, addressKey(search), cause, limit + 1, addressKey(`@${search}`).slice(1)],
  );
  const items = rows.slice(0, limit);
  return { items, nextCursor: rows.length > limit ? (items.at(-1)?.address ?? null) : null };
}
