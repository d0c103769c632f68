import { messageOf } from "../../core/errors.js";
import type { Queryable } from "../../store/database.js";
import { type Leaver, lockCause } from "../../store/results/unsubscribed.js";
import { logResults } from "../../store/sends/result-log.js";
import type { Dearly } from "../runtime/open.js";

/** Counts an unsubscribe for the message that led to it, once. */
export async function logUnsubscribe({ project }: Dearly, transaction: Queryable, leaver: Leaver): Promise<void> {
  const deliveryId = await lockCause(transaction, leaver);
  if (deliveryId === undefined) return;
  await logResults(transaction, [{ deliveryId, type: "unsubscribed" }], project.statusWebhook?.events);
}

/** For a choice that is stored already, and that holds whether or not it can be counted. */
export async function countUnsubscribe(dearly: Dearly, leaver: Leaver): Promise<void> {
  await dearly.db
    .transaction((transaction) => logUnsubscribe(dearly, transaction, leaver))
    .catch((error: unknown) =>
      dearly.log.warn({ error: messageOf(error) }, "An unsubscribe holds, but was not counted"),
    );
}
