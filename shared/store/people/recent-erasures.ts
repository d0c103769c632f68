import { addressKey } from "../../core/addresses.js";
import type { Queryable } from "../database.js";
import { LOCKS } from "../locks.js";
import type { Traces } from "./traces.js";

// A large send or broadcast is stored in one long transaction, whose rows an erasure or a merge cannot see. So those
// leave a note, which it reads just before it commits. A lock makes sure that one of the two sees the other.

/** A person's row id is never used again, so it does no harm to look further back for one that committed late. */
const WITH_MARGIN = "$2::timestamptz - interval '1 minute'";

/** For an erasure or a merge, before it looks for deliveries and journeys. */
export async function holdOffStoring(transaction: Queryable): Promise<void> {
  await transaction.rows("SELECT pg_advisory_xact_lock($1, 0)", [LOCKS.storing]);
}

export async function noteErasure(
  transaction: Queryable,
  { personIds, addresses, externalIds }: Traces,
): Promise<void> {
  const hashes = (texts: string): string => `ARRAY(SELECT hashtextextended(unnest(${texts}::text[]), 0))`;
  await transaction.rows(
    `INSERT INTO recent_erasures (person_ids, address_hashes, id_hashes) VALUES ($1, ${hashes("$2")}, ${hashes("$3")})`,
    [personIds, addresses.map(addressKey), externalIds],
  );
}

export async function pruneErasures(db: Queryable): Promise<void> {
  await db.rows("DELETE FROM recent_erasures WHERE at < now() - interval '1 day'");
}

export interface Missed {
  /** The rows of people who were erased. */
  erased: number[];
  /** The people with rows who were merged away, and whom they became. */
  merged: { secondary: number; primary: number }[];
}

const TABLES = {
  deliveries: { group: "send_id", address: "address_key", row: "attributes" },
  journeys: { group: "run_id", address: "left(audience_row ->> 'phone', 320)", row: "audience_row" },
} as const;

/**
 * What happened to the people of a send or a trigger run in the time that it took to store it. Nothing more can until
 * the transaction ends, so it must end soon.
 */
export async function findMissed(
  transaction: Queryable,
  table: keyof typeof TABLES,
  { id, tookMs }: { id: string | number; tookMs: number },
): Promise<Missed> {
  const [began] = await transaction.rows<{ at: string }>(
    `SELECT (statement_timestamp() - $2::float8 * interval '1 ms')::text AS at, pg_advisory_xact_lock_shared($1, 0),
       set_config('idle_in_transaction_session_timeout', '15s', true)`,
    [LOCKS.storing, tookMs],
  );
  const { group, address, row } = TABLES[table];
  const isAmong = (text: string, hashes: string): string =>
    `hashtextextended(${text}, 0) IN (SELECT unnest(${hashes}) FROM recent_erasures WHERE at >= $2)`;
  const [missed] = await transaction.rows<Missed>(
    `SELECT
       CASE WHEN EXISTS (SELECT FROM recent_erasures WHERE at >= ${WITH_MARGIN}) THEN (
         SELECT coalesce(json_agg(id), '[]') FROM ${table} WHERE ${group} = $1 AND CASE WHEN person_id IS NULL
           THEN ${isAmong(address, "address_hashes")} OR ${isAmong("email_key", "address_hashes")}
             OR ${isAmong(`${row} ->> 'id'`, "id_hashes")}
           ELSE person_id IN (SELECT unnest(person_ids) FROM recent_erasures WHERE at >= ${WITH_MARGIN}) END)
       ELSE '[]' END AS erased,
       (SELECT coalesce(json_agg(json_build_object('secondary', m.id, 'primary', m.person_id) ORDER BY m.id), '[]')
        FROM merged_people m
        WHERE merged_at >= ${WITH_MARGIN} AND EXISTS (SELECT FROM ${table} WHERE person_id = m.id)) AS merged`,
    [id, began?.at],
  );
  return missed ?? { erased: [], merged: [] };
}
