import type { Queryable } from "../database.js";
import type { Condition } from "../people/people.js";
import { untieTestSends } from "../people/test-sends.js";
import { THEIR_DELIVERIES, type Traces, traceValues } from "../people/traces.js";
import { lockBatches, recountBatches } from "./batches.js";
import { callOff } from "./status/cancel.js";

/**
 * Removes a person's data from the ledger, and cancels what still waits for them. The rows stay, so that sends keep
 * their counts. Needs a transaction.
 */
export async function eraseDeliveries(transaction: Queryable, traces: Traces, announce: boolean): Promise<void> {
  const values = [...traceValues(traces), await untieTestSends(transaction, traces)];
  await eraseWhere(transaction, { sql: `${THEIR_DELIVERIES} OR send_id = ANY ($4)`, values }, announce);
}

/** The same for deliveries that are known by their ids. */
export function eraseDeliveriesById(transaction: Queryable, ids: readonly number[], announce: boolean): Promise<void> {
  return eraseWhere(transaction, { sql: "id = ANY ($1)", values: [ids] }, announce);
}

async function eraseWhere(transaction: Queryable, { sql, values }: Condition, announce: boolean): Promise<void> {
  const theirs = await transaction.rows<{ id: number; batchId: number; sendId: string }>(
    `SELECT id, batch_id AS "batchId", send_id AS "sendId" FROM deliveries WHERE ${sql}`,
    values,
  );
  const ids = theirs.map((delivery) => delivery.id);
  const batchIds = theirs.map((delivery) => delivery.batchId);
  const sendIds = theirs.map((delivery) => delivery.sendId);

  // Sends before batches, as pausing, cancelling and pruning take them.
  await transaction.rows("SELECT FROM sends WHERE id = ANY ($1) ORDER BY id FOR NO KEY UPDATE", [sendIds]);
  await lockBatches(transaction, batchIds);
  await callOff(transaction, ids, announce);
  await transaction.rows(
    `UPDATE deliveries
     SET erased = true, person_id = NULL, address = NULL, attributes = NULL, trigger = NULL, snapshot = NULL,
       problems = NULL, reply = NULL, devices = NULL, context = NULL, address_key = NULL, email_key = NULL
     WHERE id = ANY ($1)`,
    [ids],
  );
  await recountBatches(transaction, batchIds);
  await transaction.rows(
    "UPDATE delivery_events SET person_id = NULL, data = data - 'detail' WHERE delivery_id = ANY ($1)",
    [ids],
  );
  await transaction.rows("DELETE FROM data_reads WHERE delivery_id = ANY ($1)", [ids]);
  await transaction.rows("DELETE FROM pending_hits WHERE delivery_id = ANY ($1)", [ids]);
  // A test of their message may be in a tester's inbox.
  await transaction.rows("DELETE FROM inbox_messages WHERE delivery_id = ANY ($1)", [ids.map(String)]);
  await eraseEmptiedSends(transaction, sendIds);
}

/** The data of a send that went to this person alone is theirs too, and so is content that came with the call. */
async function eraseEmptiedSends(transaction: Queryable, sendIds: readonly string[]): Promise<void> {
  const emptied = await transaction.rows<{ id: string; versionId: number }>(
    `UPDATE sends s SET context = '{}', attachments = NULL, notes = NULL, audience = 'erased'
     WHERE id = ANY ($1) AND NOT EXISTS (SELECT FROM deliveries WHERE send_id = s.id AND NOT erased)
     RETURNING id, version_id AS "versionId"`,
    [sendIds],
  );
  if (emptied.length === 0) return;

  const ids = emptied.map((send) => send.id);
  await transaction.rows(
    `WITH inline AS (
       SELECT s.id, v.name FROM sends s JOIN template_versions v ON v.id = s.version_id
       WHERE s.id = ANY ($1) AND v.version = 0
     ), blank AS (
       INSERT INTO template_versions (name, version, digest, files)
       SELECT DISTINCT name, 0, 'erased ' || name, '{}'::jsonb FROM inline
       ON CONFLICT (digest) WHERE version = 0 DO UPDATE SET created_at = now() RETURNING id, name
     )
     UPDATE sends s SET version_id = blank.id FROM inline JOIN blank USING (name) WHERE s.id = inline.id`,
    [ids],
  );
  // Each use renews the content's date, so a later date means that another send of it is being stored. Where these
  // sends made the last use, the date is turned back, for the erasing of those who got it earlier.
  const settled = await transaction.rows<{ id: number }>(
    `UPDATE template_versions SET created_at = 'epoch'
     WHERE id = ANY ($2) AND version = 0 AND created_at <= (SELECT max(created_at) FROM sends WHERE id = ANY ($1))
     RETURNING id`,
    [ids, emptied.map((send) => send.versionId)],
  );
  await transaction.rows(
    "DELETE FROM template_versions v WHERE id = ANY ($1) AND NOT EXISTS (SELECT FROM sends WHERE version_id = v.id)",
    [settled.map(({ id }) => id)],
  );
}
