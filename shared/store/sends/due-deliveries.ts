import type { Attributes, DevicePlatform } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

export interface DeviceOutcome {
  platform: DevicePlatform;
  outcome: "sent" | "failed" | "retired" | "uncertain";
  reply?: string;
}

/** A queued delivery, as a worker reads it. */
export interface DueDelivery {
  id: number;
  batchId: number;
  line: number | null;
  personId: number | null;
  attributes: Attributes | null;
  trigger: Attributes | null;
  /** Laid over the send's context. */
  context: Attributes | null;
  versionId: number | null;
  attempts: number;
  /** Milliseconds since the epoch. */
  expiresAt: number | null;
  /** The provider that it was last given to, or else its batch's route. */
  route: string;
  /** When a hand-off that may have left was rendered, in milliseconds since the epoch. */
  doubtedAt: number | null;
  /** By token. */
  devices: Record<string, DeviceOutcome> | null;
}

/** The deliveries of some batches that are due, and all that wait in a cancelled send. */
export function findDueDeliveries(db: Queryable, batchIds: readonly number[]): Promise<DueDelivery[]> {
  return db.rows(
    `SELECT d.id, d.batch_id AS "batchId", d.line, d.person_id AS "personId", d.attributes, d.trigger, d.context,
       d.version_id AS "versionId", d.attempts, d.devices, d.route,
       round(date_part('epoch', d.doubted_at) * 1000) AS "doubtedAt",
       date_part('epoch', d.expires_at) * 1000 AS "expiresAt"
     FROM unnest($1::bigint[]) AS batch (id),
       LATERAL (SELECT * FROM deliveries WHERE batch_id = batch.id ORDER BY id + 0) d
     WHERE d.status = 'queued' AND (d.due_at <= now()
       OR (SELECT state FROM sends WHERE id = d.send_id) = 'cancelled')`,
    [batchIds],
  );
}
