import { withoutCovered } from "../../channels/fallbacks.js";
import { DearlyError } from "../../core/errors.js";
import { inChunks } from "../../core/lists.js";
import type { Channel } from "../../core/vocabulary.js";
import type { Queryable } from "../../store/database.js";
import { findPauses } from "../../store/runtime/provider-states.js";
import { findHoldsOfSend } from "../../store/runtime/sender-holds.js";
import { findBatchesWith, findDueBatches } from "../../store/sends/batches.js";
import { findHeld } from "../../store/sends/data-holds.js";
import { findCauses, findTimeline, type TimelinePoint } from "../../store/sends/reports.js";
import { setSendState } from "../../store/sends/send-states.js";
import { findSummaries, type SendState, type SendSummary } from "../../store/sends/sends.js";
import { cancelBatches } from "../../store/sends/status/cancel.js";
import { noRejectedRows } from "../people/audience.js";
import type { Dearly } from "../runtime/open.js";
import { pageFrom, pageLimit, readCursor, type PageRequest, type Page } from "../runtime/paging.js";
import { providersOn } from "../runtime/routes.js";
import type { Choices } from "./choices.js";
import type { CauseGroup, Send } from "./types.js";

type Notes = Pick<Send, "rejectedRows" | "warnings"> & Choices;
type Summary = SendSummary<Notes>;

export const EXAMPLES_PER_CAUSE = 5;
/** Changes to a large send are made in steps of this many batches, so that no lock is held for long. */
export const BATCHES_PER_STEP = 20;
const CHART_POINTS = 60;

export async function getSend(dearly: Dearly, id: string, db: Queryable = dearly.db): Promise<Send> {
  const [summary] = await findSummaries<Notes>(db, { id, limit: 1 });
  if (!summary)
    throw new DearlyError("not_found", `There is no send ${JSON.stringify(id)}. List them with: dearly sends`);

  const send = describeSend(summary);
  if (send.counts.queued > 0) Object.assign(send, await findHeld(db, id));
  if (send.state !== "running" && send.state !== "scheduled") return send;
  const holds = await findHoldsOfSend(db, id);
  // Held deliveries are not due, though their time has come.
  if (send.state === "scheduled" && holds.length + send.held === 0) return send;
  const providers = Object.values(send.providers).flatMap((route) => providersOn(dearly.project, route));
  const pauses = withoutCovered(dearly.project.providers, await findPauses(db)).filter(({ name }) =>
    providers.includes(name),
  );
  const pausedProviders = [
    ...pauses.map(({ name, reason, pausedAt }) => ({ name, reason, pausedAt })),
    ...holds.map(({ provider, sender, reason, heldAt }) => ({ name: provider, sender, reason, pausedAt: heldAt })),
  ];
  const probes = holds.map(({ probeInMs }) => Date.now() + probeInMs);
  const nextDueAt = send.nextDueAt && new Date(Math.min(send.nextDueAt.getTime(), ...probes));
  return { ...send, state: "running", pausedProviders, nextDueAt };
}

/** Why a send waits, in a sentence. */
export function describePause({ name, sender, reason }: Send["pausedProviders"][number]): string {
  return `${sender ? `The sender ${sender} is held at ${name}` : `The provider ${name} is paused`}: ${reason}`;
}

/** Newest first. */
export async function listSends(
  dearly: Dearly,
  query: PageRequest & { campaign?: string; template?: string; tests?: "only" | "none" } = {},
): Promise<Page<Send>> {
  const limit = pageLimit(query);
  const { campaign, template, tests } = query;
  const found = await findSummaries<Notes>(dearly.db, {
    campaign,
    template,
    tests,
    before: readCursor(query),
    limit: limit + 1,
  });
  return pageFrom(found, limit, (summary) => summary.position, describeSend);
}

export function describeSend(summary: Omit<Summary, "position">): Send {
  return {
    id: summary.id,
    name: summary.notes?.name ?? null,
    template: summary.template,
    version: summary.version,
    laterVersions: summary.notes?.laterVersions ?? [],
    versus: summary.notes?.versus?.slice(),
    kind: summary.kind,
    channels: Object.keys(summary.routes) as Channel[],
    providers: summary.routes,
    audience: summary.audience,
    where: summary.notes?.where ?? null,
    campaign: summary.campaign,
    state: stateOf(summary),
    counts: summary.counts,
    rejectedRows: summary.notes?.rejectedRows ?? noRejectedRows(),
    warnings: summary.notes?.warnings ?? [],
    pausedProviders: [],
    held: 0,
    waitingFor: [],
    createdAt: summary.createdAt,
    at: summary.notes?.at ?? null,
    scheduledAt: summary.scheduledAt,
    nextDueAt: summary.counts.queued + summary.counts.sending > 0 ? summary.nextDueAt : null,
    lastDueAt: summary.counts.queued > 0 ? lastDueOf(summary) : null,
  };
}

function lastDueOf({ lastDueAt, nextDueAt, notes }: Omit<Summary, "position">): Date | null {
  const last = lastDueAt ?? nextDueAt;
  return last && new Date(Math.max(last.getTime(), notes?.lastAt ?? 0));
}

function stateOf({ state, counts, nextDueAt, scheduledAt }: Omit<Summary, "position">): Send["state"] {
  if (state === "cancelled") return state;
  if (counts.queued + counts.sending === 0) return "done";
  if (state === "paused") return state;
  const begun = counts.sending + counts.sent + counts.failed + counts.skipped + counts.uncertain > 0;
  return !begun && scheduledAt && nextDueAt && nextDueAt > new Date() ? "scheduled" : "running";
}

/** Holds back all that has not begun its hand-off. */
export async function pauseSend(dearly: Dearly, id: string): Promise<Send> {
  await changeState(dearly, id, "paused");
  return getSend(dearly, id);
}

export async function resumeSend(dearly: Dearly, id: string): Promise<Send> {
  await changeState(dearly, id, "active");
  dearly.queue.wake(await findDueBatches(dearly.db));
  return getSend(dearly, id);
}

/** Skips all that has not begun its hand-off. It cannot be undone. */
export async function cancelSend(dearly: Dearly, id: string): Promise<Send> {
  const send = await getSend(dearly, id);
  if (send.state === "done") return send;

  await dearly.db.transaction((transaction) => setSendState(transaction, id, "cancelled"));
  const announce = dearly.project.statusWebhook !== undefined;
  for (const ids of inChunks(await findBatchesWith(dearly.db, id, ["queued"]), BATCHES_PER_STEP)) {
    await dearly.db.transaction((transaction) => cancelBatches(transaction, ids, announce));
  }
  return getSend(dearly, id);
}

async function changeState(dearly: Dearly, id: string, state: SendState): Promise<void> {
  const send = await getSend(dearly, id);
  if (send.state === "done" && state === "paused") return;
  const before = await dearly.db.transaction((transaction) => setSendState(transaction, id, state));
  if (before === "cancelled") throw wasCancelled(id);
}

export function wasCancelled(id: string): DearlyError {
  return new DearlyError("conflict", `Send ${id} was cancelled, and stays so. Start a new send.`);
}

/** Why deliveries were not sent, largest group first. */
export async function sendCauses(dearly: Dearly, id: string): Promise<CauseGroup[]> {
  await getSend(dearly, id);
  return findCauses(dearly.db, id, EXAMPLES_PER_CAUSE);
}

/** How many deliveries became final in each stretch of time, oldest first. */
export async function sendTimeline(dearly: Dearly, id: string): Promise<TimelinePoint[]> {
  await getSend(dearly, id);
  return findTimeline(dearly.db, id, CHART_POINTS);
}
