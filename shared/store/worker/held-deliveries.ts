import type { Queryable } from "../database.js";
import { HOLD, type SenderHold, type SenderKey } from "../runtime/sender-holds.js";
import { recountBatches } from "../sends/batches.js";

export interface HeldDelivery extends SenderKey {
  id: number;
  sendId: string;
}

/** A hold in any state. `reason` is null once it is lifted. */
export interface HoldState extends Omit<SenderHold, "reason"> {
  id: number;
  reason: string | null;
  /** Whether `tendHold` has work to do on it. */
  needsTending: boolean;
}

const DELIVERIES_PER_STEP = 5000;
const HAS_DELIVERIES = "EXISTS (SELECT FROM held_deliveries WHERE hold_id = h.id)";
/** A hold that nothing waits for is not probed, so it is forgotten instead. */
const IS_OVER = "(reason IS NULL OR refused_at < now() - interval '1 hour')";

/** Notes which hold each delivery waits for. Gives those whose hold still exists, and whether each is new to it. */
export async function addHeldDeliveries(db: Queryable, held: readonly HeldDelivery[]): Promise<Map<number, boolean>> {
  const rows = await db.rows<{ id: number; isNew: boolean }>(
    `INSERT INTO held_deliveries (delivery_id, hold_id, send_id)
     SELECT DISTINCT ON (given.id) given.id, h.id, "sendId"
     FROM json_to_recordset($1) AS given (id bigint, "sendId" text, provider text, sender text),
       LATERAL (SELECT id FROM sender_holds WHERE provider = given.provider AND sender = given.sender FOR KEY SHARE) h
     ON CONFLICT (delivery_id) DO UPDATE SET hold_id = excluded.hold_id
     RETURNING delivery_id AS id, xmax = 0 AS "isNew"`,
    [JSON.stringify(held)],
  );
  return new Map(rows.map(({ id, isNew }) => [id, isNew]));
}

/** While a probe is due and no one takes it, one more delivery is woken for it each `wakeEveryMs`. */
export function findHoldStates(db: Queryable, wakeEveryMs: number): Promise<HoldState[]> {
  return db.rows(
    `SELECT id, ${HOLD}, CASE WHEN NOT ${HAS_DELIVERIES} THEN ${IS_OVER} ELSE reason IS NULL
       OR (probe_at <= now() AND woken_at < greatest(probe_at, now() - $1::float8 * interval '1 ms')) END AS "needsTending"
     FROM sender_holds h ORDER BY woken_at`,
    [wakeEveryMs],
  );
}

/** One step of a hold's upkeep: wakes its probe, or lets its deliveries go, or deletes it. Needs a transaction. */
export async function tendHold(transaction: Queryable, id: number): Promise<void> {
  // This lock keeps deliveries from being added meanwhile.
  const [hold] = await transaction.rows<{ isLifted: boolean; wokenSend: string }>(
    `SELECT reason IS NULL AS "isLifted", woken_send AS "wokenSend" FROM sender_holds WHERE id = $1 FOR UPDATE SKIP LOCKED`,
    [id],
  );
  if (!hold) return;
  await (hold.isLifted ? letGo(transaction, id) : wakeProbe(transaction, id, hold.wokenSend));
  await transaction.rows(`DELETE FROM sender_holds h WHERE id = $1 AND ${IS_OVER} AND NOT ${HAS_DELIVERIES}`, [id]);
}

async function letGo(transaction: Queryable, holdId: number): Promise<void> {
  const held = await transaction.rows<{ id: number }>(
    `SELECT delivery_id AS id FROM held_deliveries WHERE hold_id = $1 LIMIT ${DELIVERIES_PER_STEP}`,
    [holdId],
  );
  const woken = await makeDue(
    transaction,
    held.map(({ id }) => id),
  );
  await transaction.rows("DELETE FROM held_deliveries WHERE delivery_id = ANY ($1)", [woken]);
}

/** Sends take turns, so that the fault of one does not keep the others from being tried. */
async function wakeProbe(transaction: Queryable, holdId: number, lastSend: string): Promise<void> {
  const after = (sendId: string): Promise<{ id: number; sendId: string; isWaiting: boolean }[]> =>
    transaction.rows(
      `SELECT delivery_id AS id, send_id AS "sendId",
         (SELECT status IN ('queued', 'sending') FROM deliveries WHERE id = delivery_id) AS "isWaiting"
       FROM held_deliveries WHERE hold_id = $1 AND send_id > $2 ORDER BY send_id, turn LIMIT 1`,
      [holdId, sendId],
    );
  const next = (await after(lastSend))[0] ?? (await after(""))[0];
  if (!next) return;
  await transaction.rows(
    "UPDATE sender_holds SET woken_send = $2, woken_at = CASE WHEN $3 THEN now() ELSE woken_at END WHERE id = $1",
    [holdId, next.sendId, next.isWaiting],
  );
  if (!next.isWaiting) return forgetFinished(transaction, holdId, next.sendId);
  await transaction.rows("UPDATE held_deliveries SET turn = turn + 1 WHERE delivery_id = $1", [next.id]);
  await makeDue(transaction, [next.id]);
}

/** Those that were cancelled or expired, or have run out of attempts. */
async function forgetFinished(transaction: Queryable, holdId: number, sendId: string): Promise<void> {
  await transaction.rows(
    `DELETE FROM held_deliveries WHERE delivery_id = ANY (ARRAY(
       SELECT delivery_id FROM held_deliveries WHERE hold_id = $1 AND send_id = $2 ORDER BY turn LIMIT ${DELIVERIES_PER_STEP}))
     AND (SELECT status NOT IN ('queued', 'sending') FROM deliveries WHERE id = delivery_id)`,
    [holdId, sendId],
  );
}

/** Leaves out deliveries in a worker's batches, since it may be about to record their long wait. Gives the rest. */
export async function makeDue(transaction: Queryable, ids: readonly number[]): Promise<number[]> {
  const free = await transaction.rows<{ id: number }>(
    `SELECT id FROM batches WHERE id = ANY (ARRAY(SELECT batch_id FROM deliveries WHERE id = ANY ($1))) AND worker_id IS NULL
     FOR UPDATE SKIP LOCKED`,
    [ids],
  );
  const batchIds = free.map(({ id }) => id);
  const woken = await transaction.rows<{ id: number }>(
    `UPDATE deliveries SET due_at = CASE WHEN status = 'queued' THEN least(due_at, now()) ELSE due_at END
     WHERE id = ANY ($1) AND batch_id = ANY ($2) RETURNING id`,
    [ids, batchIds],
  );
  await recountBatches(transaction, batchIds);
  return woken.map(({ id }) => id);
}
