import { DAY } from "../../core/duration.js";
import type { Queryable } from "../database.js";
import { dueIn, dueRows } from "./leases.js";

/** Expo keeps a receipt for this long. */
const KEPT_MS = DAY;

export interface PendingReceipt {
  id: string;
  deliveryId: number;
  token: string;
  /** Milliseconds since the epoch. */
  sentAt: number;
}

/** Does nothing for a device that has been removed since. */
export async function expectReceipt(
  db: Queryable,
  { id, provider, deliveryId, token }: Omit<PendingReceipt, "sentAt"> & { provider: string },
  inMs: number,
): Promise<void> {
  await db.rows(
    `INSERT INTO pending_receipts (id, provider, delivery_id, token, due_at)
     SELECT $1, $2, $3, token, ${dueIn("$5")} FROM devices WHERE token = $4 FOR KEY SHARE ON CONFLICT DO NOTHING`,
    [id, provider, deliveryId, token, inMs],
  );
}

/** Takes some that are due. They are due again later, unless they are forgotten first. */
export function claimReceipts(
  db: Queryable,
  provider: string,
  limit: number,
  againInMs: number,
): Promise<PendingReceipt[]> {
  return db.rows(
    `WITH due AS (${dueRows("pending_receipts", "provider = $1", "$2", "due_at")})
     UPDATE pending_receipts r SET due_at = ${dueIn("$3")} FROM due WHERE r.id = due.id
     RETURNING r.id, r.delivery_id AS "deliveryId", r.token, date_part('epoch', r.sent_at) * 1000 AS "sentAt"`,
    [provider, limit, againInMs],
  );
}

export async function forgetReceipts(db: Queryable, ids: readonly string[]): Promise<void> {
  await db.rows("DELETE FROM pending_receipts WHERE id = ANY ($1)", [ids]);
}

export async function pruneReceipts(db: Queryable): Promise<void> {
  await db.rows("DELETE FROM pending_receipts WHERE sent_at < now() - $1 * interval '1 ms'", [KEPT_MS]);
}

/** Corrects one device's outcome. True if the push then reached none of the person's devices. */
export async function markUndelivered(
  db: Queryable,
  { deliveryId, token }: PendingReceipt,
  mark: { outcome: "failed" | "retired"; reply: string },
): Promise<boolean> {
  const [delivery] = await db.rows<{ reachedNone: boolean }>(
    `UPDATE deliveries SET devices = jsonb_set(devices, ARRAY[$2], (devices -> $2) || $3) WHERE id = $1 AND devices ? $2
     RETURNING status = 'sent' AND NOT jsonb_path_exists(devices, '$.* ? (@.outcome == "sent")') AS "reachedNone"`,
    [deliveryId, token, JSON.stringify(mark)],
  );
  return delivery?.reachedNone ?? false;
}
