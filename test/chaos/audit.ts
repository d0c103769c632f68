import type { Cluster } from "./cluster.js";

/** Compares the ledger with what the SMTP server kept, for these addresses. An empty list means the promise held. */
export async function audit({ dearly, smtp }: Cluster, accepted: readonly string[], refused = new Set<string>()) {
  const rows = await dearly.db.rows<{ address: string; status: string; reason: string }>(
    "SELECT address, status, reason FROM deliveries",
  );
  const ledger = new Map(rows.map((row) => [row.address, row]));
  const arrivals = new Map<string, number>();
  for (const { to } of smtp.received) arrivals.set(to[0], (arrivals.get(to[0]) ?? 0) + 1);

  const breaches: string[] = [];
  if (rows.length !== accepted.length) breaches.push(`${rows.length} deliveries for ${accepted.length} people`);
  for (const address of accepted) {
    const { status = "absent", reason = "" } = ledger.get(address) ?? {};
    const times = arrivals.get(address) ?? 0;
    const isTrue =
      (status === "sent" && times === 1) ||
      (status === "uncertain" && times <= 1) ||
      (status === "failed" && times === 0 && refused.has(address));
    if (!isTrue) breaches.push(`${address} is ${status}${reason ? ` (${reason})` : ""} and arrived ${times} times`);
  }
  return breaches;
}
