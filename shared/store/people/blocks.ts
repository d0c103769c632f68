import { spellingsOf } from "../../core/addresses.js";
import { digestOf } from "../access/secrets.js";
import type { Queryable } from "../database.js";
import { LOCKS } from "../locks.js";
import type { PersonFields } from "./people.js";

type Identity = Pick<PersonFields, "externalId" | "email">;

/** A digest cannot be given a new key, and older ones are of an address as it was spelled. So each spelling has one. */
function digestsOf({ externalId, email }: Identity): string[] {
  const emails = email ? spellingsOf(email).map((spelling) => `email:${spelling}`) : [];
  return [externalId ? `id:${externalId}` : [], emails].flat().map((name) => digestOf(name));
}

/** Blocks a person's ids and emails together, so that unblocking by any frees all. */
export async function block(db: Queryable, identities: readonly Identity[]): Promise<void> {
  const digests = identities.flatMap(digestsOf);
  await db.rows(
    `INSERT INTO blocked_identifiers (digest, person) SELECT unnest($1::text[]), $2
     ON CONFLICT (digest) DO NOTHING`,
    [digests, digests[0]],
  );
}

export async function unblock(db: Queryable, identity: Identity): Promise<void> {
  await db.rows(
    "DELETE FROM blocked_identifiers WHERE person IN (SELECT person FROM blocked_identifiers WHERE digest = ANY ($1))",
    [digestsOf(identity)],
  );
}

/** Waits for the transactions that have called `findBlocked`. Not for use inside one. */
export async function awaitNewPeople(db: Queryable): Promise<void> {
  await db.rows("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.creating]);
}

/** Those of the identities whose id or email is blocked, for a transaction that will store the rest. */
export async function findBlocked<Item extends Identity>(
  db: Queryable,
  identities: readonly Item[],
): Promise<Set<Item>> {
  if (identities.length === 0) return new Set();
  await db.rows("SELECT pg_advisory_xact_lock_shared($1, 0)", [LOCKS.creating]);
  const digests = identities.map(digestsOf);
  const sql = "SELECT digest FROM blocked_identifiers WHERE digest = ANY ($1)";
  const blocked = new Set((await db.rows<{ digest: string }>(sql, [digests.flat()])).map((row) => row.digest));
  return new Set(identities.filter((_, index) => digests[index]?.some((digest) => blocked.has(digest))));
}
