import type { Queryable } from "../database.js";

export async function noteOptIn(db: Queryable, address: string): Promise<void> {
  await db.rows("INSERT INTO opt_ins (address) VALUES ($1) ON CONFLICT (address) DO UPDATE SET at = now()", [address]);
}

export async function forgetOptIns(db: Queryable, addresses: readonly string[]): Promise<void> {
  await db.rows("DELETE FROM opt_ins WHERE address = ANY ($1)", [addresses]);
}
