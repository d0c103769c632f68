import type { Queryable } from "../database.js";

export interface AuditEntry {
  id: string;
  at: Date;
  /** A teammate's address, or a key's name. */
  actor: string;
  actorId: string;
  /** The API's name for the operation, such as "saveTemplate". */
  action: string;
  summary: string;
  /** What it was done to: names and ids, and never a recipient's address. */
  target: string | null;
}

export interface AuditFilter {
  actor?: string;
  action?: string;
}

const PRUNED_AT_ONCE = 5000;

export async function addAuditEntry(db: Queryable, entry: Omit<AuditEntry, "id" | "at">): Promise<void> {
  const { actor, actorId, action, summary, target } = entry;
  const sql = "INSERT INTO audit_log (actor, actor_id, action, summary, target) VALUES ($1, $2, $3, $4, $5)";
  await db.rows(sql, [actor, actorId, action, summary, target]);
}

/** Newest first. */
export function findAuditEntries(
  db: Queryable,
  { actor, action }: AuditFilter,
  page: { before?: number; limit: number },
): Promise<AuditEntry[]> {
  return db.rows(
    `SELECT a.id::text, at, actor, actor_id AS "actorId", action, summary, target FROM audit_log a
     WHERE ($1::text IS NULL OR actor = $1) AND ($2::text IS NULL OR action = $2) AND ($3::bigint IS NULL OR a.id < $3)
     ORDER BY a.id DESC LIMIT $4`,
    [actor, action, page.before, page.limit],
  );
}

/** Puts another name in place of an address, as the actor and as the target of an entry. Gives how many had it. */
export async function renameInAuditLog(db: Queryable, email: string, name: string): Promise<number> {
  const renamed = await db.rows(
    `UPDATE audit_log SET actor = CASE actor WHEN $1 THEN $2 ELSE actor END,
       target = array_to_string(array_replace(string_to_array(target, ' '), $1, $2), ' ')
     WHERE actor = $1 OR $1 = ANY (string_to_array(target, ' ')) RETURNING 1`,
    [email, name],
  );
  return renamed.length;
}

/** Says whether there may be more. */
export async function pruneAuditLog(db: Queryable, retentionMs: number): Promise<boolean> {
  const deleted = await db.rows(
    `DELETE FROM audit_log WHERE id = ANY (ARRAY(
       SELECT id FROM audit_log WHERE at < now() - $1::float8 * interval '1 ms' LIMIT ${PRUNED_AT_ONCE})) RETURNING 1`,
    [retentionMs],
  );
  return deleted.length === PRUNED_AT_ONCE;
}
