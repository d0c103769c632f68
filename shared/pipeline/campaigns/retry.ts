import { parseDuration } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import { groupBy, inChunks } from "../../core/lists.js";
import { type Attributes, DELIVERY_STATUSES, REASONS, type StatusCounts } from "../../core/vocabulary.js";
import { Moment } from "../../liquid/dates/moment.js";
import { freezePauses, isPaused } from "../../store/campaigns/pauses.js";
import { findDueBatches } from "../../store/sends/batches.js";
import {
  type CampaignCause,
  countByStatus,
  type FailedBatch,
  findCampaignCauses,
  findFailedBatches,
} from "../../store/sends/campaign-failures.js";
import { setSendState } from "../../store/sends/send-states.js";
import { requeue } from "../../store/sends/status/requeue.js";
import { resolveTemplate } from "../render/templates.js";
import { verifyRoutes } from "../runtime/health.js";
import type { Dearly } from "../runtime/open.js";
import { chooseChannels } from "../runtime/routes.js";
import { BATCHES_PER_STEP } from "../sends/sends.js";
import { campaignNameOf } from "./manage.js";

export type { CampaignCause };

export interface CampaignRetryOptions {
  /** Only failures for this reason ("missing_data") or at this key ("event.total"). */
  cause?: string;
  /** Only failures from this time on: an instant, a date or time in the project's zone, or an age such as "2h". */
  since?: string | Date;
  /** Uses each template as it is now, in place of the version that failed. */
  latest?: boolean;
  /** Laid over the trigger data of the deliveries that are retried. */
  trigger?: Attributes;
  /** Also sends again what may have arrived. */
  uncertain?: boolean;
  /** Checks that the providers answer before anything changes. */
  verify?: boolean;
}

export interface CampaignRetry {
  campaign: string;
  /** How many deliveries were queued again. */
  retried: number;
  /** The sends that they belong to, for `waitForSend`. */
  sends: string[];
  /** @internal */
  deliveryIds: number[];
}

/** Why a campaign's deliveries failed, largest group first. */
export async function campaignCauses(dearly: Dearly, ref: string): Promise<CampaignCause[]> {
  return findCampaignCauses(dearly.db, await campaignNameOf(dearly, ref));
}

/**
 * Queues a campaign's failed deliveries again, and with `latest` or `trigger` those that are held for data. What was
 * sent is never touched, so it is safe to run twice, or in two places at once.
 */
export async function retryCampaign(
  dearly: Dearly,
  ref: string,
  options: CampaignRetryOptions = {},
): Promise<CampaignRetry> {
  const { db } = dearly;
  const { cause, latest = false, uncertain = false } = options;
  const campaign = await campaignNameOf(dearly, ref);
  const since = options.since === undefined ? undefined : readSince(options.since, dearly.project.timezone);
  const trigger = options.trigger && (storable(options.trigger) as Attributes);
  const held = latest || trigger !== undefined;
  const batches = await findFailedBatches(db, { campaign, cause, since, uncertain, held });
  if (batches.length === 0 && cause !== undefined) refuseUnknownCause(cause);

  // Every template and provider is checked before any delivery changes.
  const plans = [];
  for (const [template, own] of groupBy(batches, (batch) => batch.template))
    plans.push({ batches: own, versionId: latest ? await latestVersionId(dearly, template, own) : undefined });
  if (options.verify) await verifyRoutes(dearly, [...new Set(batches.map(({ route }) => route))]);

  let retried = 0;
  for (const { batches: own, versionId } of plans) {
    for (const some of inChunks(own, BATCHES_PER_STEP)) {
      retried += await db.transaction(async (transaction) => {
        // Pausing a campaign leaves its finished sends active, and these are about to be unfinished.
        await freezePauses(transaction);
        if (await isPaused(transaction, campaign))
          for (const id of sendsOf(some).sort()) await setSendState(transaction, id, "paused");
        const scope = { uncertain, only: some.flatMap(({ deliveryIds }) => deliveryIds) };
        const batchIds = some.map(({ batchId }) => batchId);
        return requeue(transaction, batchIds, scope, { addressed: [], versionId, trigger });
      });
    }
  }
  dearly.queue.wake(await findDueBatches(db));
  return { campaign, retried, sends: sendsOf(batches), deliveryIds: batches.flatMap(({ deliveryIds }) => deliveryIds) };
}

/** How the deliveries of a retry stand now. */
export async function countRetried({ db }: Dearly, retry: CampaignRetry): Promise<StatusCounts> {
  const counts = await countByStatus(db, retry.deliveryIds);
  return Object.fromEntries(DELIVERY_STATUSES.map((status) => [status, counts[status] ?? 0])) as StatusCounts;
}

const sendsOf = (batches: readonly FailedBatch[]): string[] => [...new Set(batches.map(({ sendId }) => sendId))];

async function latestVersionId(dearly: Dearly, name: string, batches: readonly FailedBatch[]): Promise<number> {
  const template = await resolveTemplate(dearly, name);
  chooseChannels(template.compiled, [...new Set(batches.map(({ channel }) => channel))]);
  return (await template.freeze(dearly.db)).id;
}

/** A mistyped reason must not look like a campaign with nothing to retry. */
function refuseUnknownCause(cause: string): void {
  const reasons: string[] = [...REASONS.failed, ...REASONS.uncertain];
  if (reasons.includes(cause) || /[.[]/.test(cause)) return;
  const message = `${JSON.stringify(cause)} is not a cause. Give a key such as event.total, or one of: ${reasons.join(", ")}.`;
  throw new DearlyError("invalid_input", message);
}

const TIME = /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

export function readSince(since: string | Date, zone: string): Date {
  const time = since instanceof Date ? since : new Date(millisecondsOf(since.trim(), zone));
  if (time.getTime() >= 0) return time;
  throw new DearlyError(
    "invalid_input",
    `${JSON.stringify(String(since))} is not a time to start from. Write an age (2h), a date (2027-03-01) or an instant (2027-03-01T09:00Z).`,
  );
}

function millisecondsOf(written: string, zone: string): number {
  const ageMs = parseDuration(written);
  if (ageMs !== undefined) return Math.max(0, Date.now() - ageMs);
  const parts = TIME.exec(written);
  if (!parts) return NaN;
  const number = (place: number): number => Number(parts[place] ?? 0);
  const date = { year: number(1), month: number(2), day: number(3) };
  const clock = { ...date, hour: number(4), minute: number(5), second: number(6), millisecond: 0 };
  if (Moment.fromFields(clock, "UTC").fields().month !== date.month) return NaN;
  return parts[8] ? Date.parse(written.replace(" ", "T")) : Moment.fromFields(clock, zone).epochMs;
}
