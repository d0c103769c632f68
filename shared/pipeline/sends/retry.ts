import type { Audience } from "../../audience/types.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import { groupBy, inChunks } from "../../core/lists.js";
import type { Attributes } from "../../core/vocabulary.js";
import { findHoldsOfSend } from "../../store/runtime/sender-holds.js";
import { findBatchesWith, findDueBatches } from "../../store/sends/batches.js";
import { noteLaterVersion } from "../../store/sends/changes.js";
import { requeue, type RetryScope } from "../../store/sends/status/requeue.js";
import { findArmsOfBatches, findTest, REST } from "../../store/sends/tests.js";
import { resolveTemplate } from "../render/templates.js";
import { verifyRoutes } from "../runtime/health.js";
import type { Dearly } from "../runtime/open.js";
import { chooseChannels } from "../runtime/routes.js";
import { correctFromAudience } from "./corrections.js";
import { getDelivery } from "./deliveries.js";
import { BATCHES_PER_STEP, getSend, wasCancelled } from "./sends.js";
import type { Send } from "./types.js";

export interface RetryOptions {
  /** Fixed rows. Each is laid over the row of the failed delivery that it matches; no row adds a recipient. */
  audience?: Audience;
  /** Laid over the trigger data of the deliveries that are retried. */
  trigger?: Attributes;
  /** Also sends again what may have arrived. */
  uncertain?: boolean;
  /** Uses the template as it is now, in place of the send's version. */
  latest?: boolean;
  /** Retries this delivery alone. */
  deliveryId?: string;
  /** Checks that the send's providers answer before anything changes. */
  verify?: boolean;
}

/** Queues a send's failed deliveries again, and with `latest` or `trigger` those that are held. What was sent is never touched. */
export async function retrySend(
  dearly: Dearly,
  id: string,
  options: RetryOptions = {},
): Promise<Send & { retried: number }> {
  const { db } = dearly;
  const send = await getSend(dearly, id);
  if (send.state === "cancelled") throw wasCancelled(id);
  const scope: RetryScope = {
    uncertain: options.uncertain ?? false,
    deliveryId:
      options.deliveryId === undefined ? undefined : await retryableId(dearly, send, options.deliveryId, options),
  };
  const change = {
    versionId: options.latest ? await latestVersionId(dearly, send) : undefined,
    trigger: options.trigger && (storable(options.trigger) as Attributes),
  };
  if (options.verify) await verifyRoutes(dearly, Object.values(send.providers));

  const mayFreeHeld =
    (change.versionId ?? change.trigger) !== undefined && (send.held > 0 || (await findHoldsOfSend(db, id)).length > 0);
  const statuses = ["failed", "skipped", "uncertain"] as const;
  const batchIds = await findBatchesWith(db, id, mayFreeHeld ? [...statuses, "queued"] : statuses);
  const fixed = options.audience && (await correctFromAudience(db, { sendId: id, batchIds, scope }, options.audience));
  let retried = 0;
  const arms = options.latest ? await latestByArm(dearly, send, batchIds) : undefined;
  for (const { batchIds: own, versionId } of arms ?? [{ batchIds, versionId: change.versionId }]) {
    for (const ids of inChunks(own, BATCHES_PER_STEP)) {
      const addressed = ids.flatMap((batchId) => fixed?.addressed.get(batchId) ?? []).map((delivery) => delivery.id);
      retried += await db.transaction((transaction) =>
        requeue(transaction, ids, scope, { ...change, versionId, addressed }),
      );
    }
  }
  dearly.queue.wake(await findDueBatches(db));
  if (retried > 0 && change.versionId !== undefined) await noteLaterVersion(db, id, change.versionId);

  const after = await getSend(dearly, id);
  return { ...after, warnings: [...after.warnings, ...(fixed?.warnings ?? [])], retried };
}

async function retryableId(dearly: Dearly, send: Send, deliveryId: string, options: RetryOptions): Promise<number> {
  const delivery = await getDelivery(dearly, deliveryId);
  if (delivery.send !== send.id)
    throw new DearlyError("not_found", `Delivery ${deliveryId} is not part of send ${send.id}.`);
  if (delivery.status === "uncertain" && !options.uncertain) {
    throw new DearlyError(
      "conflict",
      `Delivery ${deliveryId} may have arrived. To send it again, ask for uncertain ones too.`,
    );
  }
  return Number(delivery.id);
}

async function latestVersionId(dearly: Dearly, send: Send): Promise<number> {
  const template = await resolveTemplate(dearly, send.template);
  chooseChannels(template.compiled, send.channels);
  return (await template.freeze(dearly.db)).id;
}

/** Batches, with the version that a retry with the newest templates gives them. Nothing unless the send is a test. */
async function latestByArm(
  dearly: Dearly,
  send: Send,
  batchIds: readonly number[],
): Promise<{ batchIds: number[]; versionId: number | undefined }[] | undefined> {
  const test = await findTest(dearly.db, send.id);
  if (!test) return undefined;
  const parts = [];
  for (const [arm, batches] of groupBy(await findArmsOfBatches(dearly.db, batchIds), (batch) => batch.arm)) {
    const name = test.templates[arm === REST ? (test.winner ?? 0) : arm] ?? send.template;
    const template = await resolveTemplate(dearly, name);
    chooseChannels(template.compiled, send.channels);
    const mustWait = arm === REST && !test.pickedAt;
    const versionId = mustWait ? undefined : (await template.freeze(dearly.db)).id;
    parts.push({ batchIds: batches.map(({ id }) => id), versionId });
  }
  return parts;
}
