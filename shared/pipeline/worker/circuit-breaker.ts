import type { BeginHandOff, Envelope, HandOffResult, Provider } from "../../channels/provider.js";
import { withoutRecipient } from "../../channels/refusal-words.js";
import { SECOND } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import type { Channel } from "../../core/vocabulary.js";
import { pauseProvider, resumeProvider, takeProbe, type ProviderPause } from "../../store/runtime/provider-states.js";
import { findHolds } from "../../store/runtime/sender-holds.js";
import type { ClaimedBatch } from "../../store/sends/leases.js";
import type { Dearly } from "../runtime/open.js";
import { probeGaps } from "../runtime/probe-gaps.js";
import { openProvider } from "../runtime/providers.js";
import { providersOf } from "../runtime/routes.js";
import { retryTransient } from "../runtime/timing.js";
import type { BreakerResult, Held, ProviderResult } from "./breaker-results.js";
import { RateLimiter } from "./rate-limiter.js";
import { RefusalHistory, remember } from "./refusal-history.js";
import { SenderBreaker } from "./sender-breaker.js";

export interface HandOffEvent {
  provider: string;
  channel: Channel;
  outcome: HandOffResult["outcome"];
  seconds: number;
}

/** What the breaker needs to know of a message's batch. */
type Turn = Pick<ClaimedBatch, "sendId" | "priority"> & { hasFailover?: boolean };

interface Pause {
  reason: string;
  /** Both by `performance.now()`. */
  since: number;
  probeAt: number;
}

/** This many uncertain hand-offs, with no clear answer between them, are taken for an outage. */
const MOST_UNCERTAIN = 10;

/** Stands before one provider: keeps to its rate, pauses it on a fault that every message would meet, and probes it. */
export class CircuitBreaker {
  readonly name: string;
  readonly senders: SenderBreaker;
  readonly #dearly: Dearly;
  readonly #provider: Provider;
  readonly #limiter: RateLimiter | undefined;
  readonly #onHandOff: ((event: HandOffEvent) => void) | undefined;
  readonly #history = new RefusalHistory();
  readonly #probedSends = new Map<string, true>();
  #pause: Pause | undefined;
  #probing: Promise<unknown> | undefined;
  #changedAt = 0;
  #uncertain = 0;

  private constructor(dearly: Dearly, name: string, provider: Provider, onHandOff?: (event: HandOffEvent) => void) {
    const rate = providersOf(dearly.project).get(name)?.rate_limit;
    this.name = name;
    this.senders = new SenderBreaker(dearly, name);
    this.#dearly = dearly;
    this.#provider = provider;
    this.#limiter = typeof rate === "number" ? new RateLimiter(dearly, name, rate) : undefined;
    this.#onHandOff = onHandOff;
  }

  /** A provider that cannot be set up pauses with that reason when it is used, and the others go on. */
  static async create(
    dearly: Dearly,
    name: string,
    onHandOff?: (event: HandOffEvent) => void,
  ): Promise<CircuitBreaker> {
    const provider = await openProvider(dearly, name).catch((error: unknown): Provider => {
      const reply = messageOf(error);
      dearly.log.error({ provider: name, error: reply }, "A provider cannot be set up");
      return { channels: [], concurrency: 1, send: async () => ({ outcome: "stop", reply }), close: async () => {} };
    });
    const breaker = new CircuitBreaker(dearly, name, provider, onHandOff);
    // A queue job can bring work before the first sweep.
    breaker.senders.observe(await retryTransient(dearly.log, () => findHolds(dearly.db)), Infinity);
    return breaker;
  }

  get concurrency(): number {
    return this.#provider.concurrency;
  }

  get isPaused(): boolean {
    return this.#pause !== undefined;
  }

  /** Whether deliveries should stay where they are: it is paused, no probe is due, and there is still hope. */
  get isOpen(): boolean {
    if (!this.#pause || this.#probing) return false;
    const now = performance.now();
    return now < this.#pause.probeAt && now - this.#pause.since < this.#dearly.project.delivery.giveUpAfterMs;
  }

  /** While a probe is due, the sends that have had one, longest ago first. */
  get probedSends(): string[] | undefined {
    const isDue = this.#pause && !this.#probing && performance.now() >= this.#pause.probeAt;
    return isDue ? [...this.#probedSends.keys()] : undefined;
  }

  /** Takes on what the ledger said at some time, unless this worker has learnt something newer. */
  observe(pause: ProviderPause | undefined, readAt: number): void {
    if (readAt < this.#changedAt) return;
    const now = (this.#changedAt = performance.now());
    this.#pause = pause && { reason: pause.reason, since: now - pause.pausedForMs, probeAt: now + pause.probeInMs };
  }

  send(envelope: Envelope, begin: BeginHandOff, turn: Turn): Promise<BreakerResult> {
    return this.senders.send(envelope, turn.sendId, () => this.#unlessPaused(envelope, begin, turn));
  }

  /** Lets go of the messages that wait for a turn. */
  stopWaiting(): void {
    this.#limiter?.close();
  }

  close(): Promise<void> {
    return this.#provider.close();
  }

  async #unlessPaused(envelope: Envelope, begin: BeginHandOff, turn: Turn): Promise<ProviderResult> {
    const { sendId, priority } = turn;
    // A push may hold a place in the window for an earlier device, and the probe may be waiting for that place.
    if (this.#probing && this.#pause && (envelope.device || turn.hasFailover)) return held(this.#pause, false);
    while (this.#probing) await this.#probing;
    if (!this.#pause) return this.#attempt(envelope, begin, priority, false);
    if (performance.now() < this.#pause.probeAt) return held(this.#pause, false);

    const probe = this.#probe(this.#pause, sendId, () => this.#attempt(envelope, begin, priority, true));
    this.#probing = probe.catch(() => undefined).then(() => (this.#probing = undefined));
    return probe;
  }

  async #probe(pause: Pause, sendId: string, attempt: () => Promise<ProviderResult>): Promise<ProviderResult> {
    const { db, log, project } = this.#dearly;
    const probe = await retryTransient(log, () => takeProbe(db, this.name, probeGaps(project.delivery)));
    if (!probe) {
      // Another worker has the probe. The next sweep brings its result.
      pause.probeAt = performance.now() + SECOND;
      return held(pause, false);
    }
    this.#probedSends.delete(sendId);
    remember(this.#probedSends, sendId, true);
    const result = await attempt();
    if (probe.isDecisive && !["held", "withdrawn", "uncertain"].includes(result.outcome)) {
      await retryTransient(log, () => resumeProvider(db, this.name));
      this.observe(undefined, Infinity);
      log.info({ provider: this.name }, "A paused provider works again");
    }
    return result;
  }

  async #attempt(envelope: Envelope, begin: BeginHandOff, priority: number, isProbe: boolean): Promise<ProviderResult> {
    if (this.#limiter) {
      if (!(await this.#limiter.turn(priority))) return { outcome: "withdrawn" };
      if (this.#pause && !isProbe) return held(this.#pause, false);
    }
    const startedAt = performance.now();
    const result = await this.#provider.send(envelope, begin);
    const seconds = (performance.now() - startedAt) / SECOND;
    this.#onHandOff?.({ provider: this.name, channel: envelope.message.channel, outcome: result.outcome, seconds });
    if (result.outcome === "stop" && result.scope !== "sender") {
      const isOwnFault = this.#history.stopped(envelope.deliveryId) === "own" && !this.#pause;
      if (isOwnFault) return { ...result, outcome: "retry" };
      return this.#stop(withoutRecipient(result.reply, envelope), result.retryAfterMs);
    }
    if (result.outcome === "sent") this.#history.accepted(envelope.deliveryId);
    if (result.outcome === "uncertain") await this.#countUncertain(result.reply);
    else if (result.outcome !== "retry" && result.outcome !== "withdrawn") this.#uncertain = 0;
    return result;
  }

  /** An uncertain delivery is not tried again, so an outage of this kind would use up the whole audience. */
  async #countUncertain(reply: string): Promise<void> {
    if (++this.#uncertain >= MOST_UNCERTAIN)
      await this.#stop(`Too many messages in a row ended as uncertain: ${reply}`);
  }

  async #stop(reason: string, retryAfterMs = 0): Promise<Held> {
    const { db, log, project } = this.#dearly;
    if (!this.#pause) log.warn({ provider: this.name, reason }, "A provider is paused, and will be probed");
    const waitMs = Math.max(retryAfterMs, probeGaps(project.delivery).firstMs);
    // At once, so that no more messages are tried while the ledger is written.
    const now = (this.#changedAt = performance.now());
    const known = (this.#pause ??= { reason, since: now, probeAt: now + waitMs });
    this.observe(await retryTransient(log, () => pauseProvider(db, { name: this.name, reason }, waitMs)), Infinity);
    return held(this.#pause ?? known, true);
  }
}

function held({ reason, since, probeAt }: Pause, tried: boolean): Held {
  const now = performance.now();
  return { outcome: "held", reply: reason, tried, probeInMs: Math.max(0, probeAt - now), pausedForMs: now - since };
}
