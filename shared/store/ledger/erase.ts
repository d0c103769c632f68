import type { Queryable } from "../database.js";
import { lockBatches, recountBatches } from "./batches.js";

/**
 * Removes a person's data from the ledger, and cancels what still waits for them. The rows stay, so that sends keep
 * their counts. Needs a transaction.
 */
export async function eraseDeliveries(
  transaction: Queryable,
  person: { personId: number; addresses: readonly string[] },
): Promise<void> {
  const theirs = await transaction.rows<{ id: number; batchId: number; sendId: string }>(
    `SELECT id, batch_id AS "batchId", send_id AS "sendId" FROM deliveries
     WHERE person_id = $1 OR (person_id IS NULL AND lower(address) = ANY ($2))`,
    [person.personId, person.addresses.map((address) => address.toLowerCase())],
  );
  const ids = theirs.map((delivery) => delivery.id);
  const batchIds = theirs.map((delivery) => delivery.batchId);

  await lockBatches(transaction, batchIds);
  await transaction.rows(
    `UPDATE deliveries
     SET erased = true, person_id = NULL, address = NULL, attributes = NULL, trigger = NULL, snapshot = NULL,
       problems = NULL, reply = NULL, devices = NULL, history = NULL,
       status = CASE status WHEN 'queued' THEN 'skipped' ELSE status END,
       reason = CASE status WHEN 'queued' THEN 'cancelled' ELSE reason END,
       finished_at = CASE status WHEN 'queued' THEN now() ELSE finished_at END
     WHERE id = ANY ($1)`,
    [ids],
  );
  await recountBatches(transaction, batchIds);
  await transaction.rows("UPDATE delivery_news SET detail = NULL WHERE delivery_id = ANY ($1)", [ids]);
  // The data of a send that went to this person alone is theirs too.
  await transaction.rows(
    `UPDATE sends s SET context = '{}', attachments = NULL, notes = NULL, audience = 'erased'
     WHERE id = ANY ($1) AND NOT EXISTS (SELECT FROM deliveries WHERE send_id = s.id AND NOT erased)`,
    [theirs.map((delivery) => delivery.sendId)],
  );
}
