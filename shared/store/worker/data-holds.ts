import type { Queryable } from "../database.js";
import { DATA_VERSION, IS_HELD_FOR_DATA } from "../sends/data-holds.js";
import { makeDue } from "./held-deliveries.js";

export interface DataHold {
  id: number;
  sendId: string;
  holdMs: number;
  readsObjects: boolean;
}

/** Notes that deliveries wait for data. One that was held before keeps its deadline. Gives the milliseconds left to each. */
export async function addDataHolds(db: Queryable, holds: readonly DataHold[]): Promise<Map<number, HoldTime>> {
  const rows = await db.rows<HoldTime & { id: number }>(
    `INSERT INTO held_deliveries AS h (delivery_id, send_id, held_until, reads_objects)
     SELECT DISTINCT ON (id) id, "sendId", now() + "holdMs" * interval '1 ms', "readsObjects"
     FROM json_to_recordset($1) AS given (id bigint, "sendId" text, "holdMs" float8, "readsObjects" boolean) ORDER BY id
     ON CONFLICT (delivery_id) DO UPDATE SET hold_id = NULL, held_until = coalesce(h.held_until, excluded.held_until),
       reads_objects = excluded.reads_objects, woken_for = CASE WHEN h.hold_id IS NULL THEN h.woken_for END
     RETURNING delivery_id AS id, date_part('epoch', held_until - now()) * 1000 AS "leftMs", xmax = 0 AS "isNew"`,
    [JSON.stringify(holds)],
  );
  return new Map(rows.map(({ id, ...time }) => [id, time]));
}

export interface HoldTime {
  leftMs: number;
  isNew: boolean;
}

export interface Review {
  /** Those whose person's data is not as it was when they were last woken. */
  changed: { id: number; version: string }[];
  /** Those that have reached a final status. */
  ended: number[];
  /** Where the next review goes on. Null after the last delivery. */
  last: number | null;
}

/**
 * Looks at the next deliveries that are held for data. Asking here, and not where people are stored, keeps that path
 * as quick as it is with no holds.
 */
export async function reviewDataHolds(db: Queryable, after: number, limit: number): Promise<Review> {
  const [review] = await db.rows<Review>(
    `WITH page AS MATERIALIZED (
       SELECT d.id, d.finished_at IS NOT NULL AS has_ended, h.woken_for,
         CASE WHEN ${IS_HELD_FOR_DATA} THEN ${DATA_VERSION} END AS version
       FROM (SELECT * FROM held_deliveries WHERE hold_id IS NULL AND delivery_id > $1 ORDER BY delivery_id LIMIT $2) h,
         LATERAL (SELECT * FROM deliveries WHERE id = h.delivery_id LIMIT 1) d
     )
     SELECT coalesce(json_agg(json_build_object('id', id, 'version', version))
         FILTER (WHERE version IS NOT NULL AND version IS DISTINCT FROM woken_for), '[]') AS changed,
       coalesce(json_agg(id) FILTER (WHERE has_ended), '[]') AS ended, CASE WHEN count(*) = $2 THEN max(id) END AS last
     FROM page`,
    [after, limit],
    "review-data-holds",
  );
  return review ?? { changed: [], ended: [], last: null };
}

/**
 * Makes deliveries due, and notes for which version. A worker reads their data after this, so no change can be missed.
 * For that reason a new hold has no version, and is woken once. Needs a transaction.
 */
export async function wakeDataHolds(transaction: Queryable, changed: Review["changed"]): Promise<void> {
  const ids = changed.map(({ id }) => id);
  const woken = await makeDue(transaction, ids);
  await transaction.rows(
    `UPDATE held_deliveries SET woken_for = version FROM json_to_recordset($1) AS given (id bigint, version text)
     WHERE delivery_id = given.id AND delivery_id = ANY ($2)`,
    [JSON.stringify(changed), woken],
  );
}

/** A retry may have held one again since it was seen to have ended. Its row is then a new one, and stays. */
export async function forgetDataHolds(db: Queryable, ids: readonly number[]): Promise<void> {
  await db.rows(
    `DELETE FROM held_deliveries WHERE delivery_id = ANY (ARRAY(
       SELECT delivery_id FROM held_deliveries WHERE delivery_id = ANY ($1) AND hold_id IS NULL
         AND (SELECT finished_at IS NOT NULL FROM deliveries WHERE id = delivery_id) FOR UPDATE SKIP LOCKED))`,
    [ids],
  );
}
