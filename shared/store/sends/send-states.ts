import { onlyRow, type Queryable } from "../database.js";
import type { SendState } from "./sends.js";

/** Changes the state and returns the one before it. A cancelled send stays cancelled. Needs a transaction. */
export async function setSendState(transaction: Queryable, id: string, state: SendState): Promise<SendState> {
  const lock = "SELECT state FROM sends WHERE id = $1 FOR NO KEY UPDATE";
  const before = onlyRow(await transaction.rows<{ state: SendState }>(lock, [id])).state;
  if (before !== "cancelled") await writeState(transaction, [id], state);
  return before;
}

/** The same for a campaign's unfinished sends. One that finished while it was paused is resumed too, for its retries. */
export async function setCampaignSendsState(transaction: Queryable, campaign: string, state: SendState): Promise<void> {
  const sends = await transaction.rows<{ id: string }>(
    `SELECT id FROM sends s
     WHERE campaign = $1 AND state NOT IN ('cancelled', $2)
       AND ($2 = 'active' OR EXISTS (SELECT FROM batches WHERE send_id = s.id AND due_at IS NOT NULL))
     ORDER BY id FOR NO KEY UPDATE`,
    [campaign, state],
  );
  const ids = sends.map(({ id }) => id);
  await writeState(transaction, ids, state);
}

async function writeState(transaction: Queryable, ids: readonly string[], state: SendState): Promise<void> {
  await transaction.rows("UPDATE sends SET state = $2 WHERE id = ANY ($1)", [ids, state]);
  // A cancelled batch is due at once, so that workers finish the cancelling if no one else does.
  await transaction.rows(
    `UPDATE batches
     SET held = ($2 = 'paused'), due_at = CASE WHEN $2 = 'cancelled' AND due_at > now() THEN now() ELSE due_at END
     WHERE id IN (SELECT id FROM batches WHERE send_id = ANY ($1) ORDER BY id FOR UPDATE)`,
    [ids, state],
  );
}
