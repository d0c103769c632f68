import { withoutConsentNote } from "../../../audience/consent/note.js";
import { addressKey } from "../../../core/addresses.js";
import { SECOND } from "../../../core/duration.js";
import { DearlyError } from "../../../core/errors.js";
import { storable } from "../../../core/json-file.js";
import { groupBy } from "../../../core/lists.js";
import type { Attributes } from "../../../core/vocabulary.js";
import type { JourneyEvent, StoredJourney } from "../../../store/campaigns/journeys.js";
import { eventsNamed, type HeardEvent, PROFILE_CHANGES } from "../../../store/campaigns/listening.js";
import type { DeliveryFate } from "../../../store/campaigns/steps.js";
import type { PastEvent } from "../../../store/people/past-events.js";
import type { Profile } from "../../../store/people/profiles.js";
import { problemsOf } from "../../campaigns/effects.js";
import { Journey } from "../../campaigns/journey.js";
import { moveJourneys } from "../../campaigns/move.js";
import { digestKeyOf, LARGEST_DIGEST } from "../../campaigns/steps/digest.js";
import type { Effects, Enqueued, StepMessage } from "../../campaigns/steps/kind.js";
import type { Campaign } from "../../campaigns/types.js";
import { mergeAttributes, withoutAbsent } from "../../people/attributes.js";
import type { Person } from "../../people/profiles.js";
import { changesFor, readSignal, type Signal } from "../../people/signals.js";
import { triggerOf } from "../../render/context.js";
import type { Dearly } from "../../runtime/open.js";
import { Agenda } from "./agenda.js";
import { SimulatedDeliveries } from "./deliveries.js";
import type { FeedGuard } from "./feeds.js";
import type { Findings } from "./findings.js";
import type { History } from "./histories.js";
import type { Refusals, SimulatedSends } from "./sends.js";
import type { Start, Starts } from "./starts.js";
import { answerFromSample } from "./webhooks.js";

/** What all the people of a simulation share. */
export interface Simulation {
  dearly: Dearly;
  campaign: Campaign;
  sends: SimulatedSends;
  starts: Starts;
  findings: Findings;
  guardFeeds: FeedGuard | undefined;
  /** Lets other work run, if it is time to. It throws once the simulation is stopped. */
  breathe(): Promise<void> | undefined;
}

/** A journey between two of its runs, as the database would keep it. */
interface Waiting {
  stored: StoredJourney;
  dueMs: number;
  /** How many of the person's events came before it. */
  since: number;
}

/** One person's journeys on a simulated clock. The steps are the runner's own, and this supplies their effects. */
export class Timeline implements Effects {
  #now = 0;
  #started = 0;
  #refusals: Refusals;
  readonly #profile: Profile;
  readonly #person: Person;
  readonly #ownTrigger: Attributes | null;
  readonly #triggers = new Agenda<PastEvent | Start>();
  readonly #timers = new Agenda<Waiting>();
  readonly #deliveries: SimulatedDeliveries;
  readonly #heard: HeardEvent[] = [];
  readonly #waiting = new Map<number, Waiting>();
  readonly #woken = new Set<Waiting>();
  #inHand: Journey[] = [];

  constructor(
    private readonly simulation: Simulation,
    { person: { source, profile, customer }, events }: History,
    refusals: Refusals,
  ) {
    const attributes = source.attributes ? withoutAbsent(withoutConsentNote(customer)) : customer;
    this.#profile = {
      id: 0,
      since: 0,
      externalId: null,
      email: null,
      devices: [],
      objects: [],
      ...profile,
      attributes,
    };
    this.#person = { source: { ...source, attributes: null }, profile: this.#profile, customer: attributes };
    this.#ownTrigger = source.trigger;
    this.#refusals = refusals;
    this.#deliveries = new SimulatedDeliveries(simulation.dearly, simulation.findings, simulation.guardFeeds);

    const seen = new Set<string>();
    const distinct = [...events]
      .sort((a, b) => a.position - b.position)
      .filter(({ id }) => !seen.has(id) && seen.add(id));
    const triggers = [...simulation.starts.of(attributes), ...distinct].sort((a, b) => a.atMs - b.atMs);
    for (const trigger of triggers) this.#triggers.add(trigger.atMs, trigger);
  }

  /** Goes on until every journey has ended and every delivery is final. */
  async run(): Promise<void> {
    for (;;) {
      if (this.#woken.size === 0)
        this.#now = Math.min(this.#triggers.nextMs, this.#timers.nextMs, this.#deliveries.nextMs);
      if (this.#now === Infinity) return;
      await this.simulation.breathe();
      for (const trigger of this.#triggers.takeDue(this.#now)) {
        if ("name" in trigger) this.#hear(trigger);
        else this.#start({ trigger: triggerOf({ trigger: trigger.data }, this.#ownTrigger) ?? null, event: null });
      }
      for (const waiting of this.#timers.takeDue(this.#now)) if (waiting.dueMs <= this.#now) this.#woken.add(waiting);
      await this.#moveWoken();
      for (const { id, journey } of await this.#deliveries.deliverDue(this.#person, this.#refusals, this.#now)) {
        const waiting = this.#waiting.get(journey);
        if (waiting?.stored.memory?.delivery?.id === id) this.#woken.add(waiting);
      }
    }
  }

  async send(message: StepMessage, journeys: readonly Journey[]): Promise<Enqueued[]> {
    const drafted = this.simulation.sends.get(message);
    if ("problems" in drafted) {
      for (const journey of journeys) journey.fail(drafted.problems);
      return [];
    }
    return journeys.map((journey) => {
      const { context, stored, step } = journey;
      const shared = { ...context, trigger: triggerOf(context, stored.trigger) };
      const own = { template: drafted.template, step: step?.number ?? 0, journey: stored.id };
      const [id] = drafted.plans.map((plan) =>
        this.#deliveries.enqueue({ plan: { ...plan, shared }, ...own }, this.#now),
      );
      return { journey, delivery: message.follow ? id : undefined };
    });
  }

  async findFates(deliveries: readonly number[]): Promise<Map<number, DeliveryFate>> {
    return new Map(deliveries.map((id) => [id, this.#deliveries.fateOf(id, this.#now)]));
  }

  /** Nothing else changes a simulated person, and each change is given to all of their journeys. */
  async holdPeople(): Promise<void> {}

  async changePeople(changes: readonly { journey: Journey; signal: Signal }[]): Promise<Journey[]> {
    for (const { journey, signal } of changes) {
      try {
        await this.#ingest(signal);
      } catch (error) {
        if (!(error instanceof DearlyError)) throw error;
        journey.fail(problemsOf(error));
      }
    }
    for (const { person } of this.#inHand) person.customer = this.#person.customer;
    return changes.flatMap(({ journey }) => (journey.moving ? journey : []));
  }

  async gather(closing: readonly Journey[]): Promise<Journey[][]> {
    const held = new Set(this.#inHand.map(({ stored }) => stored.id));
    const keys = new Set(closing.map(({ progress }) => progress.digest));
    const others = [...this.#waiting.values()].filter(({ stored }) => keys.has(stored.digest) && !held.has(stored.id));
    const all = [...this.#inHand, ...others.map((waiting) => this.#load(waiting))];
    const digests = groupBy(
      all.filter(({ progress }) => progress.state === "waiting"),
      digestKeyOf,
    );
    return closing.map((journey) => {
      const members = (digests.get(digestKeyOf(journey)) ?? [])
        .sort((a, b) => a.stored.id - b.stored.id)
        .slice(0, LARGEST_DIGEST);
      this.#inHand.push(...members.filter(({ stored }) => !held.has(stored.id)));
      return members;
    });
  }

  #hear({ id, name, data, atMs }: Omit<PastEvent, "position">): void {
    const { trigger } = this.simulation.campaign;
    this.#heard.push({ position: this.#heard.length, name, data });
    this.#wakeFor(eventsNamed(name));
    const event: JourneyEvent = { id, name, data, timestamp: Math.floor(atMs / SECOND) };
    if (trigger.type === "event" && trigger.name === name) this.#start({ event, trigger: null });
  }

  #wakeFor(change: string): void {
    if (this.simulation.campaign.listens.includes(change))
      for (const waiting of this.#waiting.values()) this.#woken.add(waiting);
  }

  #start(input: Pick<StoredJourney, "event" | "trigger">): void {
    const { campaign, findings } = this.simulation;
    if (campaign.once && this.#started > 0) return;
    const stored: StoredJourney = {
      id: this.#started + 1,
      personId: this.#profile.id,
      row: null,
      trigger: input.trigger,
      event: input.event,
      versionId: 0,
      runId: null,
      nonce: null,
      step: 1,
      atStep: null,
      attempts: 0,
      inDoubt: false,
      remainingMs: 0,
      attributes: null,
      entered: null,
      memory: null,
      digest: null,
    };
    const waiting = { stored, dueMs: this.#now, since: this.#heard.length };
    if (campaign.admits) {
      const journey = this.#load({ ...waiting, stored: { ...stored, step: 0 } });
      if (journey.evaluate(campaign.admits) === false) return;
      if (!journey.moving) {
        this.#started++;
        return findings.ended(journey);
      }
    }
    this.#started++;
    this.#waiting.set(stored.id, waiting);
    this.#woken.add(waiting);
  }

  #load({ stored, dueMs, since }: Waiting): Journey {
    const { dearly, campaign } = this.simulation;
    const input = { ...stored, remainingMs: dueMs - this.#now };
    const { source, profile, customer } = this.#person;
    const { line, personId, attributes } = source;
    const person = { source: { line, personId, attributes, trigger: stored.trigger, input }, profile, customer };
    const journey = new Journey(dearly.project, person, campaign, undefined, () => this.#now);
    if (campaign.listens.length > 0) journey.heard = this.#heard.slice(since);
    return journey;
  }

  async #moveWoken(): Promise<void> {
    const { dearly, findings } = this.simulation;
    const due = [...this.#woken].filter(({ stored }) => this.#waiting.has(stored.id));
    this.#woken.clear();
    this.#inHand = due.sort((a, b) => a.stored.id - b.stored.id).map((waiting) => this.#load(waiting));
    await moveJourneys(this.#inHand, this);

    for (const journey of this.#inHand) {
      const assumption = journey.progress.state === "calling" && answerFromSample(dearly.project, journey);
      if (assumption) findings.assumptions.add(assumption);
      const { id, state, delayMs, step, atStep, attempts, attributes, entered, memory, digest } = journey.progress;
      const waiting = this.#waiting.get(id);
      if (waiting && state === "waiting") {
        waiting.stored = { ...waiting.stored, step, atStep, attempts, attributes, entered, memory, digest };
        if (delayMs > 0 && waiting.dueMs === this.#now + delayMs) continue;
        waiting.dueMs = this.#now + Math.ceil(delayMs);
        this.#timers.add(waiting.dueMs, waiting);
      } else {
        this.#waiting.delete(id);
        findings.ended(journey);
      }
    }
  }

  async #ingest(signal: Signal): Promise<void> {
    const { dearly, findings, sends } = this.simulation;
    const claim = readSignal(signal, dearly.project.defaultCountry);
    const { customer } = this.#person;
    const isTheirs =
      claim.externalId === null
        ? typeof customer.email === "string" && addressKey(customer.email) === claim.email
        : claim.externalId === customer.id;
    if (!isTheirs) return void findings.assumptions.add("What a step does to another person changes nothing for them.");
    if (signal.event) {
      findings.assumptions.add("The events that steps emit start no other campaign.");
      return this.#hear({
        id: "emitted",
        name: signal.event.name,
        data: storable(signal.event.data ?? {}),
        atMs: this.#now,
      });
    }

    const changed = mergeAttributes(customer, {
      ...changesFor(claim, customer),
      ...(claim.address !== undefined && { email: claim.address }),
    });
    this.#person.customer = this.#profile.attributes = changed;
    if (changed !== customer) this.#wakeFor(PROFILE_CHANGES);
    if (claim.optOuts.length === 0 && changed.email === customer.email && changed.phone === customer.phone) return;
    const source = { ...this.#person.source, attributes: signal.attributes ?? null };
    const [refusals = []] = await sends.refusalsOf([{ ...this.#person, source }]);
    this.#refusals = new Map([...this.#refusals, ...refusals]);
  }
}
