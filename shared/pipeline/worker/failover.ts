import { fallbackChain } from "../../channels/fallbacks.js";
import type { BeginHandOff, Envelope } from "../../channels/provider.js";
import { typeOf } from "../../channels/settings.js";
import type { Project } from "../../config/project.js";
import type { Outcome } from "../../store/sends/status/end.js";
import { expectReceipt } from "../../store/runtime/receipts.js";
import { assignProvider, markDoubted } from "../../store/worker/failover.js";
import type { Dearly } from "../runtime/open.js";
import { retryTransient } from "../runtime/timing.js";
import type { BreakerResult, Held } from "./breaker-results.js";
import type { CircuitBreaker } from "./circuit-breaker.js";
import type { Job } from "./jobs.js";

export interface Shipment {
  job: Job;
  begin: BeginHandOff;
  renderedAt: Date;
}

const TOO_LATE = "It may have left, and the provider no longer knows its idempotency key";

/** Gives a message to a provider or, while that is paused, to the first of its fallbacks that is not. */
export function sendWithFailover(
  dearly: Dearly,
  breakers: readonly CircuitBreaker[],
  primary: string,
  envelope: Envelope,
  shipment: Shipment,
): Promise<BreakerResult> {
  const { job, begin } = shipment;
  const settings = dearly.project.providers[primary];
  const type = typeOf(settings);
  const isPlain = !settings?.fallback && !type?.idempotentForMs && !type?.receiptsAfterMs;
  return isPlain && job.delivery.doubtedAt === null && job.delivery.route === job.batch.route
    ? breakerOf(breakers, primary).send(envelope, begin, job.batch)
    : sendAlongChain(dearly, breakers, primary, envelope, shipment);
}

async function sendAlongChain(
  dearly: Dearly,
  breakers: readonly CircuitBreaker[],
  primary: string,
  envelope: Envelope,
  shipment: Shipment,
): Promise<BreakerResult> {
  const { doubtedAt, route } = shipment.job.delivery;
  const chain = fallbackChain(dearly.project.providers, primary);
  // A push that needs several providers is listed under none of them, unless a fallback steps in.
  const isOtherDevice = envelope.device !== undefined && !chain.includes(route);
  // What may have left stays with the provider that may have it.
  const names = doubtedAt === null ? chain : [isOtherDevice ? primary : route];
  const hasFailover = chain.length > 1 || names[0] !== primary;

  let waiting: Held | undefined;
  for (const name of names) {
    const role = { hasFailover, isListed: !isOtherDevice || name !== primary };
    const { result, hasBegun } = await sendTo(dearly, breakerOf(breakers, name), envelope, shipment, role);
    // Waiting for a fallback's sender would keep the message from the primary, once that is back.
    if (result.outcome === "sender_held" && waiting) break;
    if (result.outcome !== "held" || !hasFailover) return result;
    // It holds a place in the window, for which the next provider's connections may be waiting. So it starts afresh.
    if (hasBegun && name !== names.at(-1)) return { ...result, failover: "now" };
    if (!waiting || result.pausedForMs < waiting.pausedForMs) waiting = { ...result, failover: "none" };
  }
  return waiting ?? { outcome: "withdrawn" };
}

async function sendTo(
  { db, log, project }: Dearly,
  breaker: CircuitBreaker,
  envelope: Envelope,
  { job, begin, renderedAt }: Shipment,
  { hasFailover, isListed }: { hasFailover: boolean; isListed: boolean },
): Promise<{ result: BreakerResult; hasBegun: boolean }> {
  const { delivery, batch, send } = job;
  const { name } = breaker;
  const leased = { id: delivery.id, batchId: batch.batchId, lease: batch.lease };
  if (isTooLateToRepeat(project, job, name))
    return { result: { outcome: "uncertain", reply: TOO_LATE }, hasBegun: false };

  const settings = project.providers[name];
  const type = typeOf(settings);
  // A key lasts only while its hand-off is in doubt, so that a refused message can be sent again with other content.
  const key = `${envelope.messageId}-${delivery.doubtedAt ?? renderedAt.getTime()}`;
  const keyed = type?.idempotentForMs
    ? { ...envelope, idempotency: { key, isRepeat: delivery.doubtedAt !== null } }
    : envelope;

  let hasBegun = false;
  let fault: Error | undefined;
  // The ledger names the provider before the message can leave, so that a crash cannot hide who may have it.
  const assignAndBegin: BeginHandOff = async () => {
    if (isListed && delivery.route !== name) {
      const assigning = retryTransient(log, () => assignProvider(db, leased, name));
      const isAssigned = await assigning.catch((error: Error) => void (fault = error));
      if (!isAssigned) return false;
      delivery.route = name;
    }
    hasBegun = true;
    return begin();
  };
  const result = await breaker.send(keyed, assignAndBegin, { hasFailover, ...batch });
  if (fault) throw fault;

  if (result.outcome === "sent" && result.providerMessageId && settings && type?.receiptsAfterMs) {
    const receipt = { id: result.providerMessageId, provider: name, deliveryId: delivery.id, token: envelope.to };
    const inMs = type.receiptsAfterMs(settings);
    await retryTransient(log, () => expectReceipt(db, receipt, inMs));
  }
  if (result.outcome !== "uncertain" || !(type?.idempotentForMs || send.resendsUncertain)) return { result, hasBegun };
  await retryTransient(log, () => markDoubted(db, leased));
  delivery.doubtedAt ??= renderedAt.getTime();
  return { result: type?.idempotentForMs ? { ...result, outcome: "retry" } : result, hasBegun };
}

function isTooLateToRepeat(project: Project, { delivery: { doubtedAt }, send }: Job, provider: string): boolean {
  if (doubtedAt === null || send.resendsUncertain) return false;
  return Date.now() - doubtedAt >= (typeOf(project.providers[provider])?.idempotentForMs ?? -Infinity);
}

function breakerOf(breakers: readonly CircuitBreaker[], provider: string): CircuitBreaker {
  const breaker = breakers.find(({ name }) => name === provider);
  if (!breaker) throw new Error(`This worker has no provider named ${provider}`);
  return breaker;
}

/** A delivery that waited to repeat its hand-off, and now never will, may have arrived. Only the provider can say no. */
export function withDoubtKept(outcome: Outcome, { delivery, send }: Job): Outcome {
  if (delivery.doubtedAt === null || send.resendsUncertain) return outcome;
  const { status, reason, reply, attempts } = outcome;
  if ((status !== "failed" && status !== "skipped") || reason === "rejected") return outcome;
  return { status: "uncertain", reason: "connection_lost", reply: reply ?? `It was not repeated: ${reason}`, attempts };
}

/** The providers to which a lost worker's hand-offs can safely be repeated. */
export function idempotentProviders({ providers }: Project): string[] {
  return Object.keys(providers).filter((name) => typeOf(providers[name])?.idempotentForMs);
}
