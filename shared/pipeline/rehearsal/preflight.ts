import { messageOf } from "../../core/errors.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import { noRejectedRows, readPeople, warningsOf } from "../people/audience.js";
import { needsOf } from "../render/context.js";
import { candidateOf, checkConsent, prepare, publicUrlFor, type Plan, type Unsendable } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import { Pacer } from "../runtime/pacer.js";
import { draftSend, type Draft } from "../sends/draft.js";
import type { SendRequest } from "../sends/types.js";
import { rowOf, Tally, type PreflightReport } from "./preflight-tally.js";

/** A recipient for whom at least one channel would fail. */
export interface PreflightFailure {
  line: number | null;
  /** The audience row, or the stored person's identifiers. */
  attributes: Attributes;
  problems: Problem[];
}

export interface PreflightOptions {
  /** Called once for each recipient who would fail, in order. A promise is awaited. */
  onFailure?: (failure: PreflightFailure) => void | Promise<void>;
  /** Told how many recipients have been rendered so far. */
  onProgress?: (recipients: number) => void;
  signal?: AbortSignal;
  /** @internal Told, between recipients, for how many milliseconds rendering has kept the thread busy. */
  onBusy?: (milliseconds: number) => void;
}

/** Renders a send for its whole audience with the worker's own code. It sends and stores nothing. */
export async function preflight(
  dearly: Dearly,
  request: SendRequest,
  options: PreflightOptions = {},
): Promise<PreflightReport> {
  const draft = await draftSend(dearly, request);
  const template = draft.template.compiled;
  const plans = plansOf(dearly, draft);
  const tally = new Tally();
  const rejectedRows = noRejectedRows();
  const fallbacks = new Set<string>();
  const onFallback = (path: string): void => void fallbacks.add(path);
  let recipients = 0;

  for await (const people of readPeople(
    dearly.db,
    request.audience,
    needsOf([template], draft.channels),
    rejectedRows,
  )) {
    options.signal?.throwIfAborted();
    const candidatesByPerson = people.map((person) => plans.map((plan) => candidateOf(plan, person)));
    await checkConsent(dearly, dearly.db, candidatesByPerson.flat());
    const now = Date.now();
    const pacer = new Pacer();

    for (const candidates of candidatesByPerson) {
      const [first] = candidates;
      if (!first) continue;
      if (pacer.isDue) {
        const busyMs = await pacer.pause();
        options.signal?.throwIfAborted();
        options.onBusy?.(busyMs);
      }
      const due = draft.schedule.dueFor(first.person.customer) ?? now;
      const expired = due + (request.expiresAfterMs ?? Infinity) < now;
      const attempt = { template, deliveryId: "unsent", now: new Date(Math.max(due, now)), onFallback };
      const problems: Problem[] = [];

      for (const candidate of candidates) {
        if (fallbacks.size > 0) fallbacks.clear();
        const result = expired ? EXPIRED : await prepare(dearly, candidate, attempt).catch(couldNotPrepare);
        if (result.status === "ready")
          tally.ready(result.message.channel === "sms" ? result.message.body : undefined, fallbacks);
        else tally.unsendable(candidate, result);
        if (result.status === "failed") problems.push(...result.problems);
      }
      if (problems.length > 0)
        await options.onFailure?.({ line: first.person.source.line, attributes: rowOf(first), problems });
    }
    recipients += people.length;
    options.onProgress?.(recipients);
  }
  return {
    ...tally.report(),
    recipients,
    rejectedRows,
    warnings: [...warningsOf(request.audience, draft.channels), ...draft.schedule.warnings()],
  };
}

const EXPIRED: Unsendable = { status: "skipped", reason: "expired" };

/** A plugin that throws makes a worker try again, and fail in the end if it goes on. */
function couldNotPrepare(error: unknown): Unsendable {
  return {
    status: "failed",
    reason: "retries_exhausted",
    problems: [{ code: "retries_exhausted", message: messageOf(error) }],
  };
}

function plansOf(dearly: Dearly, { routes, template, shared, obeysUnsubscribes }: Draft): Plan[] {
  const { kind, topic = null } = template.compiled;
  return (Object.entries(routes) as [Channel, string][]).map(([channel, route]) => ({
    channel,
    route,
    kind,
    topic,
    obeysUnsubscribes,
    shared,
    publicUrl: publicUrlFor(dearly, route),
  }));
}
