import { dearlyIdOf } from "../../../shared/pipeline/people/find.js";
import type { PreflightReport } from "../../../shared/pipeline/rehearsal/preflight-tally.js";
import type * as Pipeline from "../../../shared/pipeline/sends/types.js";
import type { Delivery, DeliveryDetail } from "../schemas/deliveries.js";
import type { Cause, Preflight, Send } from "../schemas/sends.js";
import { presentGallery } from "./gallery.js";
import { timeOrNull } from "./page.js";

export function presentSend(send: Pipeline.Send): Send {
  const {
    rejectedRows,
    pausedProviders,
    waitingFor,
    createdAt,
    scheduledAt,
    nextDueAt,
    lastDueAt,
    laterVersions,
    ...rest
  } = send;
  return Object.assign(rest, {
    rejected_rows: rejectedRows,
    paused_providers: pausedProviders.map(({ pausedAt, ...pause }) => ({
      ...pause,
      paused_at: pausedAt.toISOString(),
    })),
    waiting_for: waitingFor,
    created_at: createdAt.toISOString(),
    scheduled_at: timeOrNull(scheduledAt),
    next_due_at: timeOrNull(nextDueAt),
    last_due_at: timeOrNull(lastDueAt),
    later_versions: laterVersions,
  });
}

export function presentCause({ examples, ...cause }: Pipeline.CauseGroup): Cause {
  return { ...cause, examples: examples.map(({ deliveryId, ...example }) => ({ ...example, delivery: deliveryId })) };
}

export function presentPreflight({ smsSegments, feedRequests, rejectedRows, ...report }: PreflightReport): Preflight {
  return {
    ...report,
    groups: report.groups.map(presentCause),
    skips: report.skips.map(presentCause),
    ...presentGallery(report),
    sms_segments: smsSegments,
    feed_requests: feedRequests,
    rejected_rows: rejectedRows,
  };
}

export function presentDelivery({
  personId,
  waitingFor,
  createdAt,
  dueAt,
  finishedAt,
  ...rest
}: Pipeline.Delivery): Delivery {
  return {
    ...rest,
    person: personId === null ? null : dearlyIdOf(personId),
    waiting_for: waitingFor,
    created_at: createdAt.toISOString(),
    due_at: dueAt.toISOString(),
    finished_at: timeOrNull(finishedAt),
  };
}

export function presentDeliveryDetail({
  version,
  renderedBy,
  timeline,
  devices,
  ...rest
}: Pipeline.DeliveryDetail): DeliveryDetail {
  const entries = timeline.map((entry) => ({ ...entry, at: entry.at.toISOString() }));
  return { ...presentDelivery(rest), version, rendered_by: renderedBy, timeline: entries, devices };
}
