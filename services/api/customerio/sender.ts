import type { FastifyRequest } from "fastify";
import { SECOND } from "../../../shared/core/duration.js";
import { grouped } from "../../../shared/core/grouped.js";
import type { Dearly, Queryable } from "../../../shared/pipeline/runtime/open.js";
import { findFirstDeliveryIds } from "../../../shared/pipeline/sends/deliveries.js";
import {
  draftSingle,
  eachAlone,
  SENDS_PER_COMMIT,
  type Single,
  storeTogether,
} from "../../../shared/pipeline/sends/group-commit.js";
import { send } from "../../../shared/pipeline/sends/send.js";
import type { Send, SendRequest } from "../../../shared/pipeline/sends/types.js";
import { eachOnce, onceAcrossRetries } from "./retries.js";

interface Receipt {
  delivery_id: string;
  queued_at: number;
}

/** Stores the sends of a call, once however often it is retried. Plain calls that arrive together share a commit. */
export function callSender(
  dearly: Dearly,
): (request: FastifyRequest, sends: readonly SendRequest[]) => Promise<Receipt> {
  const together = grouped<{ request: FastifyRequest; single: Single }, Receipt | undefined>(
    (calls) =>
      eachOnce(dearly, calls, async (transaction, fresh) => {
        const stored = await storeTogether(
          dearly,
          transaction,
          fresh.map(({ single }) => single),
        );
        if (stored.includes(undefined)) throw new Error("A recipient was merged or erased meanwhile");
        return receiptsFor(transaction, stored as Send[]);
      }).catch((error: unknown) => eachAlone(dearly, calls, error)),
    SENDS_PER_COMMIT,
  );

  return async (request, sends) => {
    const [first, second] = sends;
    const single = first && !second && (await draftSingle(dearly, first));
    const receipt = single && (await together({ request, single }));
    if (receipt) return receipt;
    return onceAcrossRetries(dearly, request, async (transaction) => {
      const stored: Send[] = [];
      for (const each of sends) stored.push((await send(dearly, each, { transaction })).send);
      const [receipt] = await receiptsFor(transaction, stored);
      if (!receipt) throw new Error("A call asked for no send");
      return receipt;
    });
  };
}

async function receiptsFor(db: Queryable, sends: readonly Send[]): Promise<Receipt[]> {
  const ids = await findFirstDeliveryIds(
    db,
    sends.map(({ id }) => id),
  );
  return sends.map(({ createdAt }, place) => ({
    delivery_id: String(ids[place]),
    queued_at: Math.floor(createdAt.getTime() / SECOND),
  }));
}
