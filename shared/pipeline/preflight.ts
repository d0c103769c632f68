import { messageOf } from "../core/errors.js";
import type { Problem } from "../core/problems.js";
import type { Attributes, Channel } from "../core/vocabulary.js";
import { measureSms } from "../message/sms.js";
import { draftSend, type Draft } from "./enqueue/draft.js";
import type { Dearly } from "./open.js";
import { noRejectedRows, readPeople } from "./recipients/audience.js";
import { needsOf } from "./recipients/context.js";
import {
  candidateOf,
  checkConsent,
  prepare,
  publicUrlFor,
  type Candidate,
  type Plan,
  type Unsendable,
} from "./recipients/prepare.js";
import { EXAMPLES_PER_CAUSE } from "./sends.js";
import type { CauseExample, CauseGroup, PreflightReport, SendRequest } from "./types.js";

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

    for (const candidates of candidatesByPerson) {
      const [first] = candidates;
      if (!first) continue;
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
  return { ...tally.report(), recipients, rejectedRows, warnings: draft.schedule.warnings() };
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

function rowOf({ person: { source, customer } }: Candidate): Attributes {
  return source.attributes ?? { id: customer.id ?? null, email: customer.email ?? null };
}

/** Paths can come from data, so their number is bounded. Further causes are grouped by their code alone. */
const MOST_GROUPS = 1000;

class Tally {
  readonly #counts = { ready: 0, failed: 0, skipped: 0 };
  readonly #groups = new Map<string, CauseGroup>();
  readonly #fallbacks = new Map<string, number>();
  #smsSegments = 0;

  ready(smsBody: string | undefined, fallbacks: ReadonlySet<string>): void {
    this.#counts.ready++;
    if (smsBody !== undefined) this.#smsSegments += measureSms(smsBody).segments;
    for (const path of fallbacks) {
      const count = this.#fallbacks.get(path) ?? 0;
      if (count > 0 || this.#fallbacks.size < MOST_GROUPS) this.#fallbacks.set(path, count + 1);
    }
  }

  unsendable(candidate: Candidate, result: Unsendable): void {
    this.#counts[result.status]++;
    const groups =
      result.status === "failed"
        ? result.problems.map((problem) => this.#groupOf("failed", problem.code, problem))
        : [this.#groupOf("skipped", result.reason, null)];
    for (const group of new Set(groups)) {
      group.count++;
      if (group.examples.length < EXAMPLES_PER_CAUSE) group.examples.push(exampleOf(candidate));
    }
  }

  report(): Pick<PreflightReport, "counts" | "groups" | "skips" | "fallbacks" | "smsSegments"> {
    const largestFirst = (a: { count: number }, b: { count: number }): number => b.count - a.count;
    const groups = [...this.#groups.values()].sort(largestFirst);
    return {
      counts: this.#counts,
      groups: groups.filter((group) => group.status === "failed"),
      skips: groups.filter((group) => group.status === "skipped"),
      fallbacks: [...this.#fallbacks].map(([path, count]) => ({ path, count })).sort(largestFirst),
      smsSegments: this.#smsSegments,
    };
  }

  #groupOf(status: CauseGroup["status"], code: string, problem: Problem | null): CauseGroup {
    const exact = this.#groups.get(`${code} ${problem?.path ?? ""}`);
    if (exact) return exact;
    const path = this.#groups.size < MOST_GROUPS ? (problem?.path ?? null) : null;
    const key = `${code} ${path ?? ""}`;
    const group = this.#groups.get(key) ?? { status, code, path, count: 0, problem, examples: [] };
    this.#groups.set(key, group);
    return group;
  }
}

function exampleOf(candidate: Candidate): CauseExample {
  const { person, plan, address } = candidate;
  return { line: person.source.line, channel: plan.channel, to: address, attributes: rowOf(candidate) };
}
