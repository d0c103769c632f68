import type { Envelope } from "../../channels/provider.js";
import { gistOf, withoutRecipient } from "../../channels/refusal-words.js";
import { senderOf } from "../../channels/senders.js";
import type { ProviderSettings } from "../../channels/settings.js";
import { SECOND } from "../../core/duration.js";
import { grouped } from "../../core/grouped.js";
import type { Probe } from "../../store/runtime/provider-states.js";
import {
  holdSender,
  liftHold,
  probeSendersNow,
  takeSenderProbe,
  type Evidence,
  type SenderHold,
} from "../../store/runtime/sender-holds.js";
import { addHeldDeliveries, type HeldDelivery } from "../../store/worker/held-deliveries.js";
import type { Dearly } from "../runtime/open.js";
import { probeGaps } from "../runtime/probe-gaps.js";
import { providersOf } from "../runtime/routes.js";
import { retryTransient } from "../runtime/timing.js";
import type { BreakerResult, ProviderResult, SenderHeld } from "./breaker-results.js";
import { RefusalHistory, remember } from "./refusal-history.js";

interface Hold {
  reason: string;
  evidence: Evidence;
  /** Both by `performance.now()`. */
  since: number;
  probeAt: number;
  /** The sends of which this worker has tried a message during the hold. */
  triedSends: Map<string, true>;
}

interface Outgoing {
  envelope: Envelope;
  sendId: string;
  sender: string;
}

const HELD_AT_ONCE = 1000;

/** Holds back the messages of senders that one provider refuses, and lets one through now and then as a probe. */
export class SenderBreaker {
  readonly #dearly: Dearly;
  readonly #provider: string;
  readonly #settings: ProviderSettings | undefined;
  readonly #histories = new Map<string, RefusalHistory>();
  #holds = new Map<string, Hold>();
  /** This worker's changes to holds reach the ledger in order. */
  #writes: Promise<unknown> = Promise.resolve();
  #unwritten = 0;
  #changedAt = 0;

  readonly #addHeld = grouped<HeldDelivery, boolean | undefined>(async (held) => {
    const added = await retryTransient(this.#dearly.log, () => addHeldDeliveries(this.#dearly.db, held));
    return held.map(({ id }) => added.get(id));
  }, HELD_AT_ONCE);

  constructor(dearly: Dearly, provider: string) {
    this.#dearly = dearly;
    this.#provider = provider;
    this.#settings = providersOf(dearly.project).get(provider);
  }

  /** Takes on what the ledger said at some time, unless this worker has learnt something newer. */
  observe(holds: readonly SenderHold[], readAt: number): void {
    if (this.#unwritten > 0 || readAt < this.#changedAt) return;
    const own = holds.filter(({ provider }) => provider === this.#provider);
    this.#holds = new Map(own.map((hold) => [hold.sender, this.#holdFrom(hold)]));
  }

  /** Calls `attempt`, unless the message's sender is held. */
  async send(envelope: Envelope, sendId: string, attempt: () => Promise<ProviderResult>): Promise<BreakerResult> {
    const sender = senderOf(this.#settings, envelope.message);
    if (sender === undefined) {
      const result = await attempt();
      return result.outcome === "stop" ? { ...result, outcome: "retry" } : result;
    }
    const outgoing = { envelope, sendId, sender };
    const hold = this.#holds.get(sender);
    const probe = hold && (await this.#takeProbe(outgoing, hold));
    if (hold && !probe) return this.#setAside(outgoing, hold, false);

    const result = await attempt();
    const history = this.#histories.get(sender) ?? remember(this.#histories, sender, new RefusalHistory());
    if (result.outcome === "sent") {
      history.accepted(envelope.deliveryId);
      if (probe?.isDecisive || this.#holds.get(sender)?.evidence === "run") await this.#lift(sender);
    } else if (result.outcome === "stop") {
      const reason = withoutRecipient(result.reply, { to: envelope.to, sender });
      // A sender that works may still be refused for some recipients, such as those in one country.
      const turn = history.stopped(envelope.deliveryId);
      const mayBeOwn = turn === "own" || (turn === "first" && history.hasWorkedLately && !history.refused(reason));
      if (mayBeOwn && !this.#holds.has(sender)) return { ...result, outcome: "retry" };
      return this.#hold(outgoing, reason, "reply", result.retryAfterMs);
    } else if (result.outcome === "fail" && result.reason === "rejected" && result.scope !== "recipient") {
      const reason = withoutRecipient(result.reply, { to: envelope.to, sender });
      const current = this.#holds.get(sender);
      const isSenders = current ? gistOf(current.reason) === gistOf(reason) : history.refused(reason);
      if (isSenders) return this.#hold(outgoing, reason, "run");
    } else if (probe?.isDecisive && (result.outcome === "fail" || result.outcome === "suppress")) {
      // A bad address says nothing of the sender.
      await this.#write(() => probeSendersNow(this.#dearly.db, this.#provider, sender));
    }
    return result;
  }

  async #takeProbe({ sendId, sender }: Outgoing, hold: Hold): Promise<Probe | undefined> {
    // A run may be due to one send's content, which must not delay a sign-in code from the same address.
    if (hold.evidence === "run" && !hold.triedSends.has(sendId)) {
      remember(hold.triedSends, sendId, true);
      return { isDecisive: true };
    }
    if (performance.now() < hold.probeAt) return undefined;
    // Whoever gets the probe, the next sweep brings its result.
    hold.probeAt = performance.now() + SECOND;
    const { db, project } = this.#dearly;
    return this.#write(() => takeSenderProbe(db, { provider: this.#provider, sender }, probeGaps(project.delivery)));
  }

  async #hold(outgoing: Outgoing, reason: string, evidence: Evidence, retryAfterMs = 0): Promise<SenderHeld> {
    const { db, log, project } = this.#dearly;
    const key = { provider: this.#provider, sender: outgoing.sender };
    const probeInMs = Math.max(retryAfterMs, probeGaps(project.delivery).firstMs);
    const known = this.#holds.get(key.sender);
    if (!known) log.warn({ ...key, reason }, "A sender is held, and will be probed");
    // At once, so that no more messages are tried while the ledger is written.
    const hold = known ?? this.#holdFrom({ ...key, reason, evidence, heldForMs: 0, probeInMs });
    remember(hold.triedSends, outgoing.sendId, true);
    this.#holds.set(key.sender, hold);
    const stored = await this.#write(() => holdSender(db, { ...key, reason, evidence }, probeInMs));
    return this.#setAside(outgoing, Object.assign(hold, this.#holdFrom(stored)), true);
  }

  async #lift(sender: string): Promise<void> {
    const key = { provider: this.#provider, sender };
    this.#holds.delete(sender);
    await this.#write(() => liftHold(this.#dearly.db, key));
    this.#dearly.log.info(key, "A held sender works again");
  }

  async #setAside({ envelope, sendId, sender }: Outgoing, hold: Hold, tried: boolean): Promise<SenderHeld> {
    await this.#writes;
    const isNew = await this.#addHeld({ id: Number(envelope.deliveryId), sendId, provider: this.#provider, sender });
    return {
      outcome: "sender_held",
      reply: `The sender ${sender} is held: ${hold.reason}`,
      belongsInTimeline: tried || isNew === true,
      willBeWoken: isNew !== undefined,
      heldForMs: performance.now() - hold.since,
    };
  }

  #write<Result>(write: () => Promise<Result>): Promise<Result> {
    this.#unwritten++;
    const written = this.#writes.then(() => retryTransient(this.#dearly.log, write));
    const settle = (): void => {
      this.#unwritten--;
      this.#changedAt = performance.now();
    };
    this.#writes = written.then(settle, settle);
    return written;
  }

  #holdFrom({ sender, reason, evidence, heldForMs, probeInMs }: Omit<SenderHold, "heldAt">): Hold {
    const now = performance.now();
    const triedSends = this.#holds.get(sender)?.triedSends ?? new Map<string, true>();
    return { reason, evidence, since: now - heldForMs, probeAt: now + probeInMs, triedSends };
  }
}
