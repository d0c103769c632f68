import { groupBy } from "../../shared/core/lists.js";
import type { Cluster } from "./cluster.js";

/**
 * Compares the ledger with what the SMTP server kept. `accepted` has an address once for each message that it is owed.
 * An empty list means the promise held.
 */
export async function audit({ dearly, smtp }: Cluster, accepted: readonly string[], refused = new Set<string>()) {
  const rows = await dearly.db.rows<{ id: number; address: string; status: string; reason: string }>(
    "SELECT id, address, status, reason FROM deliveries",
  );
  const ledger = groupBy(rows, ({ address }) => address);
  const arrivals = groupBy(smtp.received, ({ deliveryId, to }) => `${deliveryId} ${to[0]}`);

  const breaches: string[] = [];
  if (rows.length !== accepted.length) breaches.push(`${rows.length} deliveries for ${accepted.length} messages`);
  for (const [address, { length: owed }] of groupBy(accepted, String)) {
    const stored = ledger.get(address)?.length ?? 0;
    if (stored !== owed) breaches.push(`${address} has ${stored} deliveries for ${owed} messages`);
  }
  for (const { id, address, status, reason } of rows) {
    const times = arrivals.get(`${id} ${address}`)?.length ?? 0;
    arrivals.delete(`${id} ${address}`);
    const isTrue =
      (status === "sent" && times === 1) ||
      (status === "uncertain" && times <= 1) ||
      (status === "failed" && times === 0 && refused.has(address));
    if (!isTrue) breaches.push(`${address} is ${status}${reason ? ` (${reason})` : ""} and arrived ${times} times`);
  }
  return [...breaches, ...[...arrivals.keys()].map((arrival) => `${arrival} arrived, and is not in the ledger`)];
}
