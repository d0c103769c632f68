import { addressKey } from "../../core/addresses.js";
import type { Queryable } from "../database.js";
import { SINCE } from "../people/profiles.js";

/** Whether the row with this id, or the one that was merged away under it, is the profile that was made at that time. */
export async function wasMadeAt(db: Queryable, personId: number, since: number): Promise<boolean> {
  const sql = `
    SELECT FROM (SELECT id, created_at FROM people UNION ALL SELECT id, created_at FROM merged_people) p
    WHERE id = $1 AND ${SINCE} = $2`;
  return (await db.rows(sql, [personId, since])).length > 0;
}

/** Whether 0.1.0 knew this person at this address. */
export async function wasLinkedAt(db: Queryable, personId: number, address: string): Promise<boolean> {
  const sql = `
    SELECT FROM linked_addresses
    WHERE person_id = coalesce((SELECT person_id FROM merged_people WHERE id = $1), $1) AND hashtextextended($2, 0) = ANY (hashes)`;
  return (await db.rows(sql, [personId, addressKey(address)])).length > 0;
}

export async function findSendOf(db: Queryable, deliveryId: number): Promise<string | undefined> {
  return (await db.rows<{ id: string }>("SELECT send_id AS id FROM deliveries WHERE id = $1", [deliveryId]))[0]?.id;
}
