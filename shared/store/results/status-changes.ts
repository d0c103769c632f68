import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { dueIn, dueRows } from "../runtime/leases.js";

/** A change that waits to be announced. What it says of the delivery is null once that has been pruned. */
export interface StatusChange {
  id: number;
  deliveryId: number;
  status: string;
  reason: string | null;
  at: Date;
  /** With this one. */
  attempts: number;
  send: string | null;
  template: string | null;
  channel: Channel | null;
  to: string | null;
  personId: number | null;
  customerId: string | null;
  detail: string | null;
}

/** Takes the changes that are due, and hides them from other workers for a time. If this one dies, they come back. */
export function claimStatusChanges(db: Queryable, limit: number, leaseMs: number): Promise<StatusChange[]> {
  return db.rows(
    `WITH claimed AS (
       UPDATE status_changes SET attempts = least(attempts + 1, 1000), due_at = ${dueIn("$2")}
       WHERE id = ANY (ARRAY(SELECT id FROM (${dueRows("status_changes", "true", "$1", "due_at")}) due))
       RETURNING *)
     SELECT c.id, c.delivery_id AS "deliveryId", c.status, c.reason, c.at, c.attempts, d.send_id AS send,
       v.name AS template, d.channel, d.address AS to, d.person_id AS "personId", p.external_id AS "customerId",
       coalesce(
         (SELECT data ->> 'detail' FROM delivery_events WHERE delivery_id = d.id AND type = c.status
          ORDER BY at = c.at DESC, id DESC LIMIT 1),
         CASE WHEN d.status = c.status THEN d.reply END) AS detail
     FROM claimed c
     LEFT JOIN deliveries d ON d.id = c.delivery_id
     LEFT JOIN sends s ON s.id = d.send_id
     LEFT JOIN template_versions v ON v.id = coalesce(d.version_id, s.version_id)
     LEFT JOIN people p ON p.id = d.person_id
     ORDER BY c.id`,
    [limit, leaseMs],
  );
}

/** Each change is due again after its wait. One with no wait is done with. */
export async function settleStatusChanges(
  db: Queryable,
  settled: readonly { id: number; waitMs: number | undefined }[],
): Promise<void> {
  await db.rows(
    `WITH settled AS (SELECT * FROM unnest($1::bigint[], $2::float8[]) AS settled (id, wait)),
     done AS (DELETE FROM status_changes WHERE id = ANY (ARRAY(SELECT id FROM settled WHERE wait IS NULL)))
     UPDATE status_changes c SET due_at = ${dueIn("wait")}
     FROM settled WHERE c.id = settled.id AND wait IS NOT NULL`,
    [settled.map(({ id }) => id), settled.map(({ waitMs }) => waitMs)],
  );
}
