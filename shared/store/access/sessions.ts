import { DAY } from "../../core/duration.js";
import type { Queryable } from "../database.js";
import { digestOf, newSecret } from "./secrets.js";
import type { Teammate } from "./teammates.js";

export const SESSION_MS = 14 * DAY;
const SIGN_IN_TOKEN_MS = DAY;

export async function createSignInToken(db: Queryable): Promise<string> {
  const token = newSecret();
  await db.rows("INSERT INTO sign_in_tokens VALUES ($1, $2)", [
    digestOf(token),
    new Date(Date.now() + SIGN_IN_TOKEN_MS),
  ]);
  return token;
}

/** True for one caller only. */
export async function spendSignInToken(db: Queryable, token: string): Promise<boolean> {
  const rows = await db.rows("DELETE FROM sign_in_tokens WHERE digest = $1 AND expires_at > now() RETURNING 1", [
    digestOf(token),
  ]);
  return rows.length > 0;
}

/** Returns the secret for the cookie. `keyDigest` is null after a sign-in link. */
export async function createSession(db: Queryable, keyDigest: string | null): Promise<string> {
  const secret = newSecret();
  const expiresAt = new Date(Date.now() + SESSION_MS);
  await db.rows("INSERT INTO sessions VALUES ($1, $2, $3)", [digestOf(secret), keyDigest, expiresAt]);
  return secret;
}

/** Its key's digest is empty, so that nothing can take it for the session of an admin's link. */
export async function createTeammateSession(transaction: Queryable, teammateId: string): Promise<string> {
  const secret = await createSession(transaction, "");
  await transaction.rows("UPDATE sessions SET teammate_id = $2 WHERE digest = $1", [digestOf(secret), teammateId]);
  return secret;
}

interface Session {
  keyDigest: string | null;
  teammate: Pick<Teammate, "id" | "email" | "role"> | null;
}

export async function findSession(db: Queryable, secret: string): Promise<Session | undefined> {
  const [session] = await db.rows<Session>(
    `SELECT key_digest AS "keyDigest",
       (SELECT json_build_object('id', id::text, 'email', email, 'role', role) FROM teammates WHERE id = teammate_id) AS teammate
     FROM sessions WHERE digest = $1 AND expires_at > now()`,
    [digestOf(secret)],
  );
  return session;
}

export async function endSession(db: Queryable, secret: string): Promise<void> {
  await db.rows("DELETE FROM sessions WHERE digest = $1", [digestOf(secret)]);
}

export async function pruneSessions(db: Queryable): Promise<void> {
  await db.rows("DELETE FROM sessions WHERE expires_at <= now()");
  await db.rows("DELETE FROM sign_in_tokens WHERE expires_at <= now()");
}
