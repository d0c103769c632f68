import { compileOptions } from "../../config/compile-options.js";
import { messageOf } from "../../core/errors.js";
import { compileTraced, type MessageTrace, type TracedTemplate } from "../../message/trace.js";
import type { CompiledTemplate } from "../../message/types.js";
import type { Person } from "../people/profiles.js";
import {
  candidateOf,
  checkConsent,
  prepare,
  type Candidate,
  type Plan,
  type Ready,
  type RenderAttempt,
  type Unsendable,
} from "../render/prepare.js";
import type { ResolvedTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { Pacer } from "../runtime/pacer.js";
import { renderSettingsOf } from "../runtime/template-cache.js";

// The steps that preflight, the gallery and diff share, in rendering for many people and sending nothing.

export interface RehearsalOptions {
  /** Told how many recipients have been rendered so far. */
  onProgress?: (recipients: number) => void;
  signal?: AbortSignal;
  /** @internal Told, between recipients, for how many milliseconds rendering has kept the thread busy. */
  onBusy?: (milliseconds: number) => void;
}

/** Visits each recipient in turn, and lets other work run now and then. Gives their number. */
export async function forEachRecipient<Recipient>(
  pages: AsyncIterable<readonly Recipient[]>,
  options: RehearsalOptions,
  visit: (recipient: Recipient, now: number) => Promise<void>,
): Promise<number> {
  const { signal, onBusy, onProgress } = options;
  let recipients = 0;
  for await (const page of pages) {
    signal?.throwIfAborted();
    const now = Date.now();
    const pacer = new Pacer();
    for (const recipient of page) {
      if (pacer.isDue) {
        const busyMs = await pacer.pause();
        signal?.throwIfAborted();
        onBusy?.(busyMs);
      }
      await visit(recipient, now);
    }
    recipients += page.length;
    onProgress?.(recipients);
  }
  return recipients;
}

/** For each person, a candidate for each plan, with their consent looked up. */
export async function candidatesOf(
  dearly: Dearly,
  plans: readonly Plan[],
  people: readonly Person[],
): Promise<Candidate[][]> {
  const candidates = people.map((person) => plans.map((plan) => candidateOf(plan, person)));
  await checkConsent(dearly, dearly.db, candidates.flat());
  return candidates;
}

/** What a worker would make of a candidate. */
export function rehearse(dearly: Dearly, candidate: Candidate, attempt: RenderAttempt): Promise<Ready | Unsendable> {
  return prepare(dearly, candidate, attempt).catch(couldNotPrepare);
}

/** A plugin that throws makes a worker try again, and fail in the end if it goes on. */
function couldNotPrepare(error: unknown): Unsendable {
  return {
    status: "failed",
    reason: "retries_exhausted",
    problems: [{ code: "retries_exhausted", message: messageOf(error) }],
  };
}

const tracedCopies = new WeakMap<CompiledTemplate, Promise<TracedTemplate>>();

/** Renders for one recipient at a time, and notes what each render did in the trace that was set last. */
export interface TracingTemplate extends TracedTemplate {
  trace: MessageTrace | undefined;
}

/** The compiled copy is kept for as long as the installation keeps the template itself. */
export async function tracing(
  { project }: Dearly,
  { source, compiled }: Pick<ResolvedTemplate, "source" | "compiled">,
): Promise<TracingTemplate> {
  const compiling =
    tracedCopies.get(compiled) ?? compileTraced(source, { ...compileOptions(project), ...renderSettingsOf(project) });
  tracedCopies.set(compiled, compiling);
  const traced = await compiling;

  const template: TracingTemplate = {
    ...traced,
    trace: undefined,
    render(channel, input) {
      const { trace } = template;
      const { seed, customer, onFallback } = input;
      input.trace = trace;
      input.onFallback = (path) => {
        trace?.fallbacks.push(path);
        onFallback?.(path);
      };
      // Real deliveries each draw their own random numbers. These have no ids, and would all take the same branch.
      if (input.deliveryId === "unsent")
        input.seed = () => seed() + JSON.stringify([customer.id, customer.email, customer.phone]);
      return traced.render(channel, input);
    },
  };
  return template;
}
