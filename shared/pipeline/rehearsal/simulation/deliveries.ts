import type { Channel } from "../../../core/vocabulary.js";
import type { CompiledTemplate } from "../../../message/types.js";
import type { DeliveryFate } from "../../../store/campaigns/steps.js";
import { quietUntil } from "../../consent/quiet-hours.js";
import type { Person } from "../../people/profiles.js";
import { canWaitFor } from "../../render/awaited-data.js";
import { candidateOf, type Plan } from "../../render/prepare.js";
import type { Dearly } from "../../runtime/open.js";
import { rehearse } from "../rehearse.js";
import { Agenda } from "./agenda.js";
import type { FeedGuard } from "./feeds.js";
import type { Findings } from "./findings.js";
import { consentKeyOf, type Refusals } from "./sends.js";

export interface SimulatedDelivery {
  template: CompiledTemplate;
  plan: Plan;
  step: number;
  /** The id of its journey. */
  journey: number;
}

interface Queued extends SimulatedDelivery, Pick<DeliveryFate, "status" | "reason"> {
  id: number;
  dueMs: number;
  deferred?: boolean;
  wasHeld?: boolean;
}

/** One person's deliveries, taken through what a worker does before the hand-off. */
export class SimulatedDeliveries {
  readonly #all: Queued[] = [];
  readonly #agenda = new Agenda<Queued>();
  readonly #marketing: { channel: Channel; atMs: number }[] = [];

  constructor(
    private readonly dearly: Dearly,
    private readonly findings: Findings,
    private readonly guardFeeds: FeedGuard | undefined,
  ) {}

  get nextMs(): number {
    return this.#agenda.nextMs;
  }

  /** Gives its id. */
  enqueue(delivery: SimulatedDelivery, nowMs: number): number {
    const queued: Queued = { id: this.#all.length, dueMs: nowMs, status: "queued", reason: null, ...delivery };
    this.#all.push(queued);
    this.#agenda.add(nowMs, queued);
    return queued.id;
  }

  fateOf(id: number, nowMs: number): DeliveryFate {
    const { status, reason, dueMs } = this.#all[id] as Queued;
    return { status, reason, inDoubt: false, dueInMs: dueMs - nowMs };
  }

  /** Gives those that became final. */
  async deliverDue(person: Person, refusals: Refusals, nowMs: number): Promise<{ id: number; journey: number }[]> {
    const due = this.#agenda.takeDue(nowMs);
    for (const delivery of due) await this.#deliver(delivery, person, refusals, nowMs);
    return due.filter(({ status }) => status !== "queued");
  }

  async #deliver(delivery: Queued, person: Person, refusals: Refusals, nowMs: number): Promise<void> {
    const { template, plan, step, deferred = false } = delivery;
    const isMarketing = plan.kind === "marketing";
    const candidate = candidateOf(plan, person);
    candidate.refusal = refusals.get(consentKeyOf(plan));
    if (isMarketing && this.#isCapped(plan.channel, nowMs))
      candidate.refusal ??= { reason: "frequency_cap", detail: null };
    this.guardFeeds?.(template, candidate);
    const at = new Date(nowMs);
    const result = await rehearse(this.dearly, candidate, { template, deliveryId: "unsent", now: at });

    if (result.status === "failed" && !delivery.wasHeld && canWaitFor(template, person, result.problems)) {
      this.findings.assumptions.add(
        `The data for which ${template.name} holds a delivery does not arrive from elsewhere.`,
      );
      delivery.wasHeld = true;
      return this.#postpone(delivery, nowMs + (template.holdMs ?? 0));
    }
    if (result.status === "ready" && isMarketing) {
      const quietEnd = quietUntil(this.dearly.project, plan.channel, person.customer, nowMs);
      if (quietEnd) return this.#postpone(Object.assign(delivery, { deferred: true }), quietEnd);
      this.#marketing.push({ channel: plan.channel, atMs: nowMs });
    }
    Object.assign(
      delivery,
      result.status === "ready" ? { status: "sent" } : { status: result.status, reason: result.reason },
    );
    this.findings.delivered(candidate, result, { at, template: template.name, step, deferred });
  }

  #postpone(delivery: Queued, untilMs: number): void {
    delivery.dueMs = untilMs;
    this.#agenda.add(untilMs, delivery);
  }

  #isCapped(channel: Channel, nowMs: number): boolean {
    return this.dearly.project.frequencyCaps.some(
      (cap) =>
        (cap.channel ?? channel) === channel &&
        this.#marketing.filter((sent) => sent.channel === channel && sent.atMs > nowMs - cap.perMs).length >= cap.max,
    );
  }
}
