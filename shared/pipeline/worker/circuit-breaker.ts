import type { BeginHandOff, Envelope, HandOffResult, Provider } from "../../channels/provider.js";
import { MINUTE, SECOND } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import type { Channel } from "../../core/vocabulary.js";
import { pauseProvider, resumeProvider, takeProbe, type ProviderPause } from "../../store/runtime/provider-states.js";
import type { Dearly } from "../runtime/open.js";
import { openProvider } from "../runtime/providers.js";
import { providersOf } from "../runtime/routes.js";
import { retryTransient } from "../runtime/timing.js";
import { RateLimiter } from "./rate-limiter.js";

export interface HandOffEvent {
  provider: string;
  channel: Channel;
  outcome: HandOffResult["outcome"];
  seconds: number;
}

/** The provider is paused. The message was not sent, and it is not the message's fault. */
export interface Held {
  outcome: "held";
  reply: string;
  /** Whether this message was tried, and met the fault. */
  tried: boolean;
  probeInMs: number;
  pausedForMs: number;
}

export type BreakerResult = Exclude<HandOffResult, { outcome: "stop" }> | Held;

interface Pause {
  reason: string;
  /** Both by `performance.now()`. */
  since: number;
  probeAt: number;
}

const LONGEST_PROBE_GAP_MS = MINUTE;
/** This many hand-offs in doubt, with no clear answer between them, are taken for an outage. */
const MOST_IN_DOUBT = 10;

/** Stands before one provider: keeps to its rate, pauses it on a fault that every message would meet, and probes it. */
export class CircuitBreaker {
  readonly name: string;
  readonly #dearly: Dearly;
  readonly #provider: Provider;
  readonly #limiter: RateLimiter | undefined;
  readonly #onHandOff: ((event: HandOffEvent) => void) | undefined;
  #pause: Pause | undefined;
  #probing: Promise<unknown> | undefined;
  #changedAt = 0;
  #inDoubt = 0;

  private constructor(dearly: Dearly, name: string, provider: Provider, onHandOff?: (event: HandOffEvent) => void) {
    const rate = providersOf(dearly.project).get(name)?.rate_limit;
    this.name = name;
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
    return new CircuitBreaker(dearly, name, provider, onHandOff);
  }

  get concurrency(): number {
    return this.#provider.concurrency;
  }

  /** Whether deliveries should stay where they are: it is paused, no probe is due, and there is still hope. */
  get isOpen(): boolean {
    if (!this.#pause || this.#probing) return false;
    const now = performance.now();
    return now < this.#pause.probeAt && now - this.#pause.since < this.#dearly.project.delivery.giveUpAfterMs;
  }

  /** Takes on what the ledger said at some time, unless this worker has learnt something newer. */
  observe(pause: ProviderPause | undefined, readAt: number): void {
    if (readAt < this.#changedAt) return;
    const now = (this.#changedAt = performance.now());
    this.#pause = pause && { reason: pause.reason, since: now - pause.pausedForMs, probeAt: now + pause.probeInMs };
  }

  async send(envelope: Envelope, begin: BeginHandOff, priority: number): Promise<BreakerResult> {
    // A push may hold a place in the window for an earlier device, and the probe may be waiting for that place.
    if (this.#probing && this.#pause && envelope.device) return held(this.#pause, false);
    while (this.#probing) await this.#probing;
    if (!this.#pause) return this.#attempt(envelope, begin, priority, false);
    if (performance.now() < this.#pause.probeAt) return held(this.#pause, false);

    const probe = this.#probe(this.#pause, () => this.#attempt(envelope, begin, priority, true));
    this.#probing = probe.catch(() => undefined).then(() => (this.#probing = undefined));
    return probe;
  }

  /** Lets go of the messages that wait for a turn. */
  stopWaiting(): void {
    this.#limiter?.close();
  }

  close(): Promise<void> {
    return this.#provider.close();
  }

  async #probe(pause: Pause, attempt: () => Promise<BreakerResult>): Promise<BreakerResult> {
    const { db, log, project } = this.#dearly;
    const wait = { firstMs: project.delivery.retryBaseMs, longestMs: this.#longestGap() };
    if (!(await retryTransient(log, () => takeProbe(db, this.name, wait)))) {
      // Another worker has the probe. The next sweep brings its result.
      pause.probeAt = performance.now() + SECOND;
      return held(pause, false);
    }
    const result = await attempt();
    if (!["held", "withdrawn", "uncertain"].includes(result.outcome)) {
      await retryTransient(log, () => resumeProvider(db, this.name));
      this.observe(undefined, Infinity);
      log.info({ provider: this.name }, "A paused provider works again");
    }
    return result;
  }

  async #attempt(envelope: Envelope, begin: BeginHandOff, priority: number, isProbe: boolean): Promise<BreakerResult> {
    if (this.#limiter) {
      if (!(await this.#limiter.turn(priority))) return { outcome: "withdrawn" };
      if (this.#pause && !isProbe) return held(this.#pause, false);
    }
    const startedAt = performance.now();
    const result = await this.#provider.send(envelope, begin);
    const seconds = (performance.now() - startedAt) / SECOND;
    this.#onHandOff?.({ provider: this.name, channel: envelope.message.channel, outcome: result.outcome, seconds });
    if (result.outcome === "stop") return this.#stop(result.reply, result.retryAfterMs);
    if (result.outcome === "uncertain") await this.#doubt(result.reply);
    else if (result.outcome !== "retry" && result.outcome !== "withdrawn") this.#inDoubt = 0;
    return result;
  }

  /** An uncertain delivery is not tried again, so an outage of this kind would use up the whole audience. */
  async #doubt(reply: string): Promise<void> {
    if (++this.#inDoubt >= MOST_IN_DOUBT) await this.#stop(`Message after message ended in doubt: ${reply}`);
  }

  async #stop(reason: string, retryAfterMs = 0): Promise<Held> {
    const { db, log, project } = this.#dearly;
    if (!this.#pause) log.warn({ provider: this.name, reason }, "A provider is paused, and will be probed");
    const waitMs = Math.max(retryAfterMs, Math.min(project.delivery.retryBaseMs, this.#longestGap()));
    // At once, so that no more messages are tried while the ledger is written.
    const now = (this.#changedAt = performance.now());
    const known = (this.#pause ??= { reason, since: now, probeAt: now + waitMs });
    this.observe(await retryTransient(log, () => pauseProvider(db, this.name, reason, waitMs)), Infinity);
    return held(this.#pause ?? known, true);
  }

  #longestGap(): number {
    return Math.min(LONGEST_PROBE_GAP_MS, this.#dearly.project.delivery.retryMaxMs);
  }
}

function held({ reason, since, probeAt }: Pause, tried: boolean): Held {
  const now = performance.now();
  return { outcome: "held", reply: reason, tried, probeInMs: Math.max(0, probeAt - now), pausedForMs: now - since };
}
