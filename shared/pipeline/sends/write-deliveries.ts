import type { DueBatch } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import { insertBatch, type NewBatch } from "../../store/sends/enqueue.js";
import { addressOf } from "../people/address.js";
import { noRejectedRows, readPeople, type RejectedRows } from "../people/audience.js";
import type { Dearly } from "../runtime/open.js";
import { type Draft, needsToRoute, routesFor } from "./draft.js";
import { BATCH_SIZE, priorityOf } from "./priority.js";

export interface Written {
  deliveries: number;
  rejectedRows: RejectedRows;
  /** The batches that are due at once. */
  due: DueBatch[];
  firstDueAt: Date | null;
}

/** Streams the audience into the ledger: one delivery for each person and channel, batched by when they are due. */
export async function writeDeliveries(
  { project }: Dearly,
  transaction: Queryable,
  sendId: string,
  draft: Draft,
  onProgress?: (recipients: number) => void,
): Promise<Written> {
  const { request, schedule } = draft;
  const written: Written = { deliveries: 0, rejectedRows: noRejectedRows(), due: [], firstDueAt: null };
  const filling = new Map<string, Omit<NewBatch, "priority">>();
  let recipients = 0;

  async function store(batch: Omit<NewBatch, "priority">): Promise<void> {
    const priority = priorityOf(draft.template.compiled.kind, recipients);
    const id = await insertBatch(transaction, { ...batch, priority });
    const dueAt = batch.dueAt ?? new Date();
    written.deliveries += batch.deliveries.length;
    if (!written.firstDueAt || dueAt < written.firstDueAt) written.firstDueAt = dueAt;
    if (dueAt <= new Date()) written.due.push({ batch: id, route: batch.route, priority });
  }

  const expiresAfterMs = request.expiresAfterMs ?? null;
  for await (const people of readPeople(transaction, request.audience, needsToRoute([draft]), written.rejectedRows)) {
    for (const { source, profile, customer } of people) {
      recipients++;
      const due = schedule.dueFor(customer);
      for (const [channel, route] of routesFor(project, draft, profile)) {
        const key = `${channel} ${route} ${due}`;
        const batch = filling.get(key) ?? {
          sendId,
          channel,
          route,
          dueAt: due === null ? null : new Date(due),
          expiresAfterMs,
          deliveries: [],
        };
        filling.set(key, batch);
        batch.deliveries.push({ ...source, personId: profile?.id ?? null, address: addressOf(channel, customer) });
        if (batch.deliveries.length < BATCH_SIZE) continue;
        filling.delete(key);
        await store(batch);
      }
    }
    onProgress?.(recipients);
  }
  for (const batch of filling.values()) await store(batch);
  return written;
}
