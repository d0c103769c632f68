import { randomBytes } from "node:crypto";
import { DearlyError } from "../../core/errors.js";
import { type Database, onlyRow, type Queryable } from "../database.js";
import type { Scope } from "./scopes.js";
import { digestOf, newSecret } from "./secrets.js";

export { type Scope, SCOPES } from "./scopes.js";

export interface ApiKey {
  /** How the key begins. */
  id: string;
  name: string;
  scope: Scope;
  createdAt: Date;
  revokedAt: Date | null;
}

const PREFIX = "dk_";
const COLUMNS = `id, name, scope, created_at AS "createdAt", revoked_at AS "revokedAt"`;

/** Only a digest of the secret is stored, so it cannot be shown again. */
export async function createKey(
  db: Queryable,
  { name, scope }: Pick<ApiKey, "name" | "scope">,
): Promise<{ key: ApiKey; secret: string }> {
  const id = `${PREFIX}${randomBytes(5).toString("hex")}`;
  const secret = `${id}_${newSecret()}`;
  const rows = await db.rows<ApiKey>(
    `INSERT INTO api_keys (id, digest, name, scope) VALUES ($1, $2, $3, $4) RETURNING ${COLUMNS}`,
    [id, digestOf(secret), name, scope],
  );
  return { key: onlyRow(rows), secret };
}

/** Makes an admin key if there has never been a key, and returns its secret. */
export function createFirstKey(db: Database): Promise<string | undefined> {
  return db.transaction(async (tx) => {
    // Of several processes that start together, one makes it.
    await tx.rows("LOCK TABLE api_keys IN EXCLUSIVE MODE");
    const keys = await tx.rows("SELECT FROM api_keys LIMIT 1");
    if (keys.length > 0) return undefined;
    return (await createKey(tx, { name: "first", scope: "admin" })).secret;
  });
}

export function listKeys(db: Queryable): Promise<ApiKey[]> {
  return db.rows<ApiKey>(`SELECT ${COLUMNS} FROM api_keys ORDER BY created_at, id`);
}

/** Takes effect at once, in every process, and ends the key's sessions. */
export async function revokeKey(db: Queryable, idOrName: string): Promise<ApiKey> {
  const keys = await listKeys(db);
  const [key, other] = keys.filter(({ id, name, revokedAt }) => id === idOrName || (name === idOrName && !revokedAt));
  if (!key) throw new DearlyError("not_found", `No key has the id or name "${idOrName}". List the keys to see them.`);
  if (other) throw new DearlyError("conflict", `Several keys are named "${idOrName}". Give an id, such as ${key.id}.`);
  const rows = await db.rows<ApiKey>(
    `UPDATE api_keys SET revoked_at = coalesce(revoked_at, now()) WHERE id = $1 RETURNING ${COLUMNS}`,
    [key.id],
  );
  return onlyRow(rows);
}

/** Whether this database made the key, even if it has been revoked since. */
export async function isStoredKey(db: Queryable, secret: string): Promise<boolean> {
  if (!secret.startsWith(PREFIX)) return false;
  return (await db.rows("SELECT FROM api_keys WHERE digest = $1", [digestOf(secret)])).length > 0;
}

/** The keys that are still good, by digest. */
export async function findKeys(db: Queryable, digests: readonly string[]): Promise<Map<string, ApiKey>> {
  const rows = await db.rows<ApiKey & { digest: string }>(
    `SELECT digest, ${COLUMNS} FROM api_keys WHERE digest = ANY($1) AND revoked_at IS NULL`,
    [[...new Set(digests)]],
    "find_keys",
  );
  return new Map(rows.map(({ digest, ...key }) => [digest, key]));
}
