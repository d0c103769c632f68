import type { Queryable } from "../../store/database.js";
import { findMissed } from "../../store/people/recent-erasures.js";
import { eraseDeliveriesById } from "../../store/sends/erase-deliveries.js";
import { mergeDeliveries } from "../../store/sends/merge-deliveries.js";
import type { Dearly } from "../runtime/open.js";

/** Applies the merges and erasures that came while a send was being stored. Says whether there were any. */
export async function catchUp(
  { project }: Dearly,
  transaction: Queryable,
  send: { id: string; tookMs: number },
): Promise<boolean> {
  const announce = project.statusWebhook !== undefined;
  const { erased, merged } = await findMissed(transaction, "deliveries", send);
  if (erased.length > 0) await eraseDeliveriesById(transaction, erased, announce);
  for (const merge of merged) await mergeDeliveries(transaction, { ...merge, announce });
  return erased.length + merged.length > 0;
}
