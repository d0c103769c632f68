import { groupBy } from "../../core/lists.js";
import type { Attachment } from "../../core/messages.js";
import type { CompiledTemplate, RenderSettings } from "../../message/types.js";
import { isTransientError } from "../../store/database.js";
import { findDueDeliveries, type DueDelivery } from "../../store/sends/due-deliveries.js";
import type { ClaimedBatch } from "../../store/sends/leases.js";
import { findSendRecords, type SendRecord } from "../../store/sends/sends.js";
import { loadPeople } from "../people/profiles.js";
import { needsOf, type SendContext } from "../render/context.js";
import {
  candidateOf,
  checkConsent,
  publicUrlFor,
  type Candidate,
  type Plan,
  type Ready,
  type Unsendable,
} from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import { routeVia } from "../runtime/routes.js";
import { withWinners } from "./winner.js";

/** A delivery that is due, with all that its attempt needs. */
export interface Job {
  delivery: DueDelivery;
  batch: ClaimedBatch;
  send: SendRecord;
  candidate: Candidate;
  /** An error where this process cannot compile the version, as when it lacks a plugin. */
  template: CompiledTemplate | Error;
  attachments: Attachment[] | undefined;
  /** Settles when its feeds have answered. Until then it takes no slot, so that it holds up no other job. */
  loading?: Promise<unknown>;
  /** Set while it is rendered ahead of its turn. */
  rendering?: Rendering;
}

export interface Rendering {
  now: Date;
  result: Promise<Ready | Unsendable>;
}

type Draft = Omit<Job, "candidate"> & { plan: Plan };

/** Reads the due deliveries of some batches, with their sends, profiles and consent, in four queries. */
export async function loadJobs(dearly: Dearly, claimed: readonly ClaimedBatch[]): Promise<Job[]> {
  const { db } = dearly;
  const batches = await withWinners(dearly, claimed);
  const [deliveries, sends] = await Promise.all([
    findDueDeliveries(
      db,
      batches.map((batch) => batch.batchId),
    ),
    findSendRecords(
      db,
      batches.map((batch) => batch.sendId),
    ),
  ]);
  const sendsById = new Map(sends.map((send) => [send.id, send]));
  const byBatch = groupBy(deliveries, (delivery) => delivery.batchId);

  const drafts: Draft[] = [];
  const templates = new Set<CompiledTemplate>();
  for (const batch of batches) {
    const send = sendsById.get(batch.sendId);
    if (!send) continue;
    const plan = planOf(dearly, batch, send);
    const attachments = send.attachments?.map(({ base64, ...names }) => ({
      ...names,
      content: Buffer.from(base64, "base64"),
    }));
    for (const [versionId, alike] of groupBy(
      byBatch.get(batch.batchId) ?? [],
      (due) => due.versionId ?? send.versionId,
    )) {
      const template = await compile(dearly, versionId, send);
      if (!(template instanceof Error)) templates.add(template);
      for (const delivery of alike) drafts.push({ delivery, batch, send, template, attachments, plan });
    }
  }

  const needs = needsOf(
    [...templates],
    batches.map((batch) => batch.channel),
  );
  const people = await loadPeople(
    db,
    drafts.map((draft) => draft.delivery),
    needs,
  );
  const jobs = people.map((person, place) => {
    const { delivery, batch, send, template, attachments, plan } = drafts[place] as Draft;
    const own = delivery.context ? { ...plan, shared: Object.assign({}, plan.shared, delivery.context) } : plan;
    return { delivery, batch, send, template, attachments, candidate: candidateOf(own, person) };
  });
  await checkConsent(
    dearly,
    db,
    jobs.map((job) => job.candidate),
  );
  return jobs;
}

function planOf(dearly: Dearly, batch: ClaimedBatch, send: SendRecord): Plan {
  const { channel } = batch;
  const route = routeVia(dearly.project, channel, batch.route);
  const { kind, topic, obeysUnsubscribes } = send;
  const shared = send.context as SendContext;
  return { channel, route, kind, topic, obeysUnsubscribes, shared, publicUrl: publicUrlFor(dearly, route) };
}

function compile(dearly: Dearly, versionId: number, send: SendRecord): Promise<CompiledTemplate | Error> {
  const settings = send.settings as unknown as RenderSettings;
  return dearly.templates.compileVersion(dearly.db, versionId, settings).catch((error: unknown) => {
    if (isTransientError(error) || !(error instanceof Error)) throw error;
    return error;
  });
}

export function hasExpired({ delivery }: Job): boolean {
  return delivery.expiresAt !== null && delivery.expiresAt < Date.now();
}
