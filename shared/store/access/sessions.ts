import { DAY } from "../../core/duration.js";
import type { Queryable } from "../database.js";
import { digestOf, newSecret } from "./secrets.js";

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

export async function findSession(db: Queryable, secret: string): Promise<{ keyDigest: string | null } | undefined> {
  const [session] = await db.rows<{ keyDigest: string | null }>(
    `SELECT key_digest AS "keyDigest" FROM sessions WHERE digest = $1 AND expires_at > now()`,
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
