import type { Queryable } from "../database.js";
import { dueIn, dueRows } from "../runtime/leases.js";
import { type Alert, ALERT_COLUMNS } from "./alerts.js";

export interface AlertNotification {
  id: number;
  event: "opened" | "resolved";
  /** An email address, or "webhook". */
  recipient: string;
  at: Date;
  /** With the one that is about to be made. */
  attempts: number;
  alert: Alert;
}

type Row = Alert & Omit<AlertNotification, "id" | "alert"> & { notificationId: number };

/** No one hears that an alert is resolved before they have heard of it. */
const IS_NEXT = `NOT EXISTS (SELECT FROM alert_notifications earlier
  WHERE (earlier.alert_id, earlier.recipient) = (alert_notifications.alert_id, alert_notifications.recipient)
    AND earlier.id < alert_notifications.id)`;

/** Leases those that are due, oldest first. */
export async function claimNotifications(db: Queryable, limit: number, leaseMs: number): Promise<AlertNotification[]> {
  const rows = await db.rows<Row>(
    `WITH claimed AS (
       UPDATE alert_notifications SET due_at = ${dueIn("$2")}, attempts = attempts + 1
       WHERE id = ANY (ARRAY(SELECT id FROM (${dueRows("alert_notifications", IS_NEXT, "$1")}) due)) RETURNING *
     )
     SELECT n.id AS "notificationId", n.event, n.recipient, n.at, n.attempts, ${ALERT_COLUMNS}
     FROM claimed n JOIN alerts a ON a.id = n.alert_id ORDER BY n.id`,
    [limit, leaseMs],
  );
  return rows.map(({ notificationId: id, event, recipient, at, attempts, ...alert }) => ({
    id,
    event,
    recipient,
    at,
    attempts,
    alert,
  }));
}

/** With a wait they are tried again, and without one they are done with. */
export async function settleNotifications(db: Queryable, ids: readonly number[], waitMs?: number): Promise<void> {
  await (waitMs === undefined
    ? db.rows("DELETE FROM alert_notifications WHERE id = ANY ($1)", [ids])
    : db.rows(`UPDATE alert_notifications SET due_at = ${dueIn("$2")} WHERE id = ANY ($1)`, [ids, waitMs]));
}
