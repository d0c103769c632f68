import { addressKey } from "../../core/addresses.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { rowEmailKey } from "../people/traces.js";
import { retryable, type RetryScope } from "./status/requeue.js";

export interface RetryableDelivery {
  id: number;
  batchId: number;
  line: number | null;
  channel: Channel;
  address: string | null;
  reason: string;
  attributes: Attributes | null;
  trigger: Attributes | null;
  /** The stored person's own identifiers, when the delivery has one. */
  profile: Attributes | null;
}

export function findRetryable(
  db: Queryable,
  batchIds: readonly number[],
  scope: RetryScope,
): Promise<RetryableDelivery[]> {
  return db.rows(
    `SELECT id, batch_id AS "batchId", line, channel, address, reason, attributes, trigger,
       (SELECT json_strip_nulls(json_build_object('id', external_id, 'email', email)) FROM people p
        WHERE p.id = d.person_id) AS profile
     FROM deliveries d WHERE batch_id = ANY ($1) AND ${retryable("$2", "$3")}`,
    [batchIds, scope.uncertain, scope.deliveryId],
  );
}

export interface CorrectedRow {
  id: number;
  /** The key of the email that the row had. */
  emailKeyBefore: string | null;
  attributes: Attributes;
  trigger?: Attributes;
  address: string | null;
}

/**
 * Lays fixed audience rows over those of deliveries that are not under way. A row that no longer names its stored
 * person loses them, so that their profile does not go to someone else.
 */
export async function correctRows(db: Queryable, rows: readonly CorrectedRow[]): Promise<void> {
  const keyed = rows.map((row) => ({
    ...row,
    addressKey: row.address && addressKey(row.address),
    emailKey: rowEmailKey(row.attributes) ?? row.emailKeyBefore,
  }));
  await db.rows(
    `UPDATE deliveries d
     SET attributes = (coalesce(d.attributes::jsonb, '{}') || m.attributes)::json,
       trigger = coalesce(m.trigger, d.trigger), address = coalesce(m.address, d.address),
       address_key = coalesce(m."addressKey", d.address_key),
       email_key = CASE WHEN d.channel <> 'email' THEN m."emailKey" END,
       person_id = (
         SELECT p.id FROM people p, coalesce(m.attributes ->> 'id', d.attributes ->> 'id') AS named_id
         WHERE p.id = d.person_id AND (coalesce(p.external_id = named_id, p.email = m."emailKey")
           OR (named_id, m."emailKey") IS NOT DISTINCT FROM (d.attributes ->> 'id', m."emailKeyBefore")))
     FROM json_to_recordset($2) AS m (id bigint, attributes jsonb, trigger json, address text, "addressKey" text,
       "emailKey" text, "emailKeyBefore" text)
     WHERE d.id = ANY ($1) AND d.id = m.id AND d.reason IS NOT NULL AND NOT d.erased`,
    [rows.map((row) => row.id), JSON.stringify(keyed)],
  );
}

/** Which of some addresses a send already has a delivery for, as "channel:key". */
export async function findTakenAddresses(
  db: Queryable,
  sendId: string,
  addresses: readonly string[],
): Promise<Set<string>> {
  // The || keeps the planner from the send's index, which looks best until a large new send has been analyzed.
  const rows = await db.rows<{ key: string }>(
    `SELECT channel || ':' || address_key AS key FROM deliveries
     WHERE address_key = ANY ($2) AND send_id || '' = $1`,
    [sendId, addresses.map(addressKey)],
  );
  return new Set(rows.map((row) => row.key));
}
