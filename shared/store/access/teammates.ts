import { onlyRow, type Queryable } from "../database.js";
import { dueIn } from "../runtime/leases.js";
import { digestOf, newSecret } from "./secrets.js";

/** From weakest to strongest. Each role can do all that the ones before it can. */
export const ROLES = ["viewer", "editor", "admin"] as const;
export type Role = (typeof ROLES)[number];

export interface Teammate {
  id: string;
  email: string;
  role: Role;
  invitedAt: Date;
  /** The last time. Null while their invitation is unused. */
  signedInAt: Date | null;
}

const COLUMNS = `id::text, email, role, invited_at AS "invitedAt", signed_in_at AS "signedInAt"`;
const LIVE_LINKS = "FROM teammate_links WHERE teammate_id = t.id AND expires_at > now()";

/** Nothing if the address is a teammate's already. */
export async function insertTeammate(db: Queryable, email: string, role: Role): Promise<Teammate | undefined> {
  const sql = `INSERT INTO teammates (email, role) VALUES ($1, $2) ON CONFLICT (email) DO NOTHING RETURNING ${COLUMNS}`;
  return (await db.rows<Teammate>(sql, [email, role]))[0];
}

export function listTeammates(db: Queryable): Promise<Teammate[]> {
  return db.rows(`SELECT ${COLUMNS} FROM teammates ORDER BY email`);
}

/** The lock lasts until the transaction ends. */
export async function lockTeammate(transaction: Queryable, idOrEmail: string): Promise<Teammate | undefined> {
  const sql = `SELECT ${COLUMNS} FROM teammates WHERE id::text = $1 OR email = $1 FOR UPDATE`;
  return (await transaction.rows<Teammate>(sql, [idOrEmail]))[0];
}

export async function setRole(db: Queryable, id: string, role: Role): Promise<Teammate> {
  return onlyRow(await db.rows(`UPDATE teammates SET role = $2 WHERE id = $1 RETURNING ${COLUMNS}`, [id, role]));
}

/** Their sessions and links go with them. */
export async function deleteTeammate(db: Queryable, id: string): Promise<void> {
  await db.rows("DELETE FROM teammates WHERE id = $1", [id]);
}

/** Gives the link's secret, of which only a digest is stored. */
export async function createLink(db: Queryable, teammateId: string, lifeMs: number): Promise<string> {
  const token = newSecret();
  await db.rows(`INSERT INTO teammate_links VALUES ($1, $2, ${dueIn("$3")})`, [digestOf(token), teammateId, lifeMs]);
  return token;
}

export async function deleteLinks(db: Queryable, teammateId: string): Promise<void> {
  await db.rows("DELETE FROM teammate_links WHERE teammate_id = $1", [teammateId]);
}

/** The teammate who may have a link now: not one whose invitation ran out, nor one who has asked too often. */
export async function takeLinkRequest(db: Queryable, email: string): Promise<Teammate | undefined> {
  const [teammate] = await db.rows<Teammate>(
    `UPDATE teammates t SET asked_at = now()
     WHERE email = $1 AND coalesce(asked_at < now() - interval '1 minute', true)
       AND (SELECT count(*) ${LIVE_LINKS}) BETWEEN (signed_in_at IS NULL)::integer AND 4
     RETURNING ${COLUMNS}`,
    [email],
  );
  return teammate;
}

/** Gives the link's teammate, to one caller only, and ends their other links too. Needs a transaction. */
export async function spendLink(transaction: Queryable, token: string): Promise<Teammate | undefined> {
  const live = "FROM teammate_links WHERE digest = $1 AND expires_at > now()";
  const values = [digestOf(token)];
  // The teammate first, as a removal takes them.
  await transaction.rows(`SELECT FROM teammates WHERE id = (SELECT teammate_id ${live}) FOR UPDATE`, values);
  const [teammate] = await transaction.rows<Teammate>(
    `UPDATE teammates SET signed_in_at = now(), asked_at = NULL WHERE id = (SELECT teammate_id ${live}) RETURNING ${COLUMNS}`,
    values,
  );
  if (teammate) await deleteLinks(transaction, teammate.id);
  return teammate;
}

export async function pruneLinks(db: Queryable): Promise<void> {
  await db.rows("DELETE FROM teammate_links WHERE expires_at <= now()");
}
