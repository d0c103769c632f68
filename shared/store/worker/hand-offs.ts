import { storableJson } from "../../core/json-file.js";
import type { Queryable } from "../database.js";
import { lockEach, LOCKS } from "../locks.js";
import type { DeviceOutcome } from "../sends/due-deliveries.js";

/** Notes which devices have a push whose hand-off goes on. */
export async function writeDeviceOutcomes(
  db: Queryable,
  id: number,
  lease: number,
  devices: Record<string, DeviceOutcome>,
): Promise<void> {
  await db.rows(
    "UPDATE deliveries SET devices = $3 WHERE id = $1 AND status = 'sending' AND lease = $2 AND NOT erased",
    [id, lease, storableJson(devices)],
  );
}

/** Makes workers that are about to use the same person's frequency cap take turns, until the transaction ends. */
export function lockAddresses(transaction: Queryable, addresses: readonly (string | null)[]): Promise<void> {
  return lockEach(transaction, LOCKS.frequencyCap, addresses);
}

/** A plan that was made while the tables were small would scan them once they are large, so none is kept for long. */
export async function replan(session: Queryable): Promise<void> {
  await session.rows("DISCARD PLANS");
}
