import { addressKey } from "../../core/addresses.js";
import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";

/** Who left. Without `deliveryId`, the last message that reached them is taken to be the cause. */
export interface Leaver {
  address: string;
  channel: Channel;
  deliveryId?: number;
}

/** Finds and locks the delivery that an unsubscribe is counted for. The address guards against an id that was given out again. */
export async function lockCause(transaction: Queryable, leaver: Leaver): Promise<number | undefined> {
  const [found] = await transaction.rows<{ id: number }>(
    `SELECT id FROM deliveries
     WHERE address_key = $1 AND channel || '' = $2 AND id + 0 = coalesce($3::bigint, id) AND status IN ('sending', 'sent', 'uncertain')
     ORDER BY rendered_at DESC LIMIT 1 FOR NO KEY UPDATE`,
    [addressKey(leaver.address), leaver.channel, leaver.deliveryId],
  );
  return found?.id;
}
