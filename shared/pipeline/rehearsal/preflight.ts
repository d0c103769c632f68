import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import { noRejectedRows, readPeople, warningsOf } from "../people/audience.js";
import { filterWarnings } from "../people/filter-warnings.js";
import { canWaitFor, heldWarnings } from "../render/awaited-data.js";
import { collectionWarnings } from "../render/collections/load.js";
import { needsOf } from "../render/context.js";
import { loadData } from "../render/data.js";
import { imageWarnings } from "../render/image-files.js";
import { publicUrlFor, type Candidate, type Plan, type Unsendable } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import { armsOf, trackingWarnings } from "../sends/arms.js";
import { draftSend, type Draft } from "../sends/draft.js";
import type { SendRequest } from "../sends/types.js";
import { withOtherArms } from "./arms.js";
import { ClippingTally } from "./clipping.js";
import { GalleryTally } from "./gallery.js";
import { countFeedRequests, type FeedRequestOptions } from "./feed-requests.js";
import { rowOf, Tally, type PreflightReport } from "./preflight-tally.js";
import { candidatesOf, forEachRecipient, rehearse, type RehearsalOptions, tracing } from "./rehearse.js";

/** A recipient for whom at least one channel would fail. */
export interface PreflightFailure {
  line: number | null;
  /** The audience row, or the stored person's identifiers. */
  attributes: Attributes;
  problems: Problem[];
}

export interface PreflightOptions extends RehearsalOptions, FeedRequestOptions {
  /** Called once for each recipient who would fail, in order. A promise is awaited. */
  onFailure?: (failure: PreflightFailure) => void | Promise<void>;
  /** False leaves out the variations, unreached branches and oddities, which is a little quicker. */
  gallery?: boolean;
}

/** Renders a send for its whole audience with the worker's own code. It sends and stores nothing. */
export async function preflight(
  dearly: Dearly,
  request: SendRequest,
  options: PreflightOptions = {},
): Promise<PreflightReport> {
  const draft = await draftSend(dearly, request);
  const gallery =
    options.gallery === false
      ? undefined
      : new GalleryTally(dearly, await tracing(dearly, draft.template), draft.channels);
  const template = gallery?.template ?? draft.template.compiled;
  const arms = armsOf(draft).with(0, template);
  const clipping = arms.some(({ tracking }) => request.tracked ?? (tracking.clicks || tracking.opens))
    ? new ClippingTally()
    : undefined;
  const plans = plansOf(dearly, draft);
  const tally = new Tally();
  const rejectedRows = noRejectedRows();
  let held = 0;
  const fallbacks = new Set<string>();
  const onFallback = (path: string): void => void fallbacks.add(path);

  async function* everyone(rejected = noRejectedRows()): AsyncGenerator<Candidate[][]> {
    const needs = needsOf(arms, draft.channels);
    for await (const people of readPeople(dearly, request.audience, needs, rejected))
      yield await candidatesOf(dearly, plans, people);
  }

  async function* pages(): AsyncGenerator<Candidate[][]> {
    for await (const page of everyone(rejectedRows)) {
      for (const arm of arms) if (arm.needs) await loadData(dearly, arm, page.flat(), { signal: options.signal });
      yield page;
    }
  }

  const feedRequests = await countFeedRequests(dearly, arms, everyone, options);
  const recipients = await forEachRecipient(pages(), options, async (candidates, now) => {
    const [first] = candidates;
    if (!first) return;
    const due = draft.schedule.dueFor(first.person.customer) ?? now;
    const expired = due + (request.expiresAfterMs ?? Infinity) < now;
    const attempt = { template, deliveryId: "unsent", now: new Date(Math.max(due, now)), onFallback, tracks: true };
    const problems: Problem[] = [];

    for (const candidate of candidates) {
      if (fallbacks.size > 0) fallbacks.clear();
      let result = expired ? EXPIRED : await rehearse(dearly, candidate, attempt);
      gallery?.add(candidate, result);
      if (draft.test && !expired) result = await withOtherArms(dearly, candidate, attempt, arms, result);
      if (result.status === "ready") clipping?.add(result.message);
      if (result.status === "ready")
        tally.ready(result.message.channel === "sms" ? result.message.body : undefined, fallbacks);
      else tally.unsendable(candidate, result);
      if (result.status === "failed") problems.push(...result.problems);
      if (result.status === "failed" && canWaitFor(template, candidate.person, result.problems)) held++;
    }
    if (problems.length > 0)
      await options.onFailure?.({ line: first.person.source.line, attributes: rowOf(first), problems });
  });
  const stale = await Promise.all(arms.map(async ({ needs }) => (needs ? collectionWarnings(dearly, needs) : [])));
  return {
    ...tally.report(),
    ...gallery?.report(),
    recipients,
    rejectedRows,
    ...(feedRequests !== undefined && { feedRequests }),
    warnings: [
      ...new Set(stale.flat()),
      ...(await imageWarnings(
        dearly,
        [draft.template, ...(draft.test?.others ?? [])].map(({ source }) => source),
      )),
      ...warningsOf(request.audience, draft.channels),
      ...(await filterWarnings(dearly, request.audience)),
      ...draft.schedule.warnings(),
      ...heldWarnings(held),
      ...trackingWarnings(dearly, draft),
      ...(clipping?.warnings() ?? []),
    ],
  };
}

const EXPIRED: Unsendable = { status: "skipped", reason: "expired" };

export function plansOf(dearly: Dearly, { routes, template, shared, obeysUnsubscribes }: Draft): Plan[] {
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
