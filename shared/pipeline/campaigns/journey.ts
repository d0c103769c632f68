import type { Project } from "../../config/project.js";
import { storable } from "../../core/json-file.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes } from "../../core/vocabulary.js";
import { type StoredJourney, type JourneyState, type Progress, saveProgress } from "../../store/campaigns/journeys.js";
import type { HeardEvent } from "../../store/campaigns/listening.js";
import type { Memory, Visit } from "../../store/campaigns/memory.js";
import { findTriggerRunData } from "../../store/campaigns/trigger-runs.js";
import type { Queryable } from "../../store/database.js";
import type { SendContext } from "../render/context.js";
import { backoffMs } from "../runtime/backoff.js";
import type { Dearly } from "../runtime/open.js";
import { catalogOf } from "./catalog.js";
import { campaignKeys, evaluate, loadJourneyPeople, type JourneyPerson, withRoots } from "./scope.js";
import type { Campaign, Field, Step } from "./types.js";

/** A journey in a worker's hands. It moves in memory, and `saveJourneys` records where it got to. */
export class Journey {
  readonly stored: StoredJourney;
  readonly progress: Progress;
  readonly memory: Memory;
  /** False once it has to wait, or has ended. */
  moving = true;
  /** What is left of its wait, if it was woken early. */
  remainingMs: number;
  /** The events since its trigger that its campaign listens for, oldest first. */
  heard: readonly HeardEvent[] = [];

  constructor(
    private readonly project: Project,
    readonly person: JourneyPerson<StoredJourney>,
    /** Absent if its version no longer compiles, as when a plugin has been removed. */
    readonly campaign: Campaign | undefined,
    private readonly sharedTrigger: Attributes | undefined,
    private readonly clock: () => number = Date.now,
  ) {
    this.stored = person.source.input;
    const { id, step, atStep, attempts, attributes, digest, entered, remainingMs } = this.stored;
    const memory = this.stored.memory ?? { path: [] };
    const where = { step, atStep, entered: entered ?? [], memory, digest };
    this.progress = { id, attempts, attributes, state: "waiting", delayMs: 0, problems: null, ...where };
    this.memory = memory;
    this.remainingMs = memory.wait?.failed ? memory.wait.until - clock() : remainingMs;
  }

  /** Milliseconds since the epoch. */
  get now(): number {
    return this.clock();
  }

  /** The step that it is in, or else the next. */
  get step(): Step | undefined {
    return this.campaign?.steps[(this.progress.atStep ?? this.progress.step) - 1];
  }

  get isInStep(): boolean {
    return this.progress.atStep !== null;
  }

  get enteredAt(): number {
    return this.#visit?.at ?? this.now;
  }

  get #visit(): Visit | undefined {
    const last = this.memory.path.at(-1);
    return last?.step === this.progress.atStep ? last : undefined;
  }

  /** All that a send needs but the person and their own trigger data. */
  get context(): SendContext {
    return {
      trigger: this.sharedTrigger,
      event: this.stored.event ?? undefined,
      journey: this.progress.attributes ?? undefined,
      campaign: this.campaign && campaignKeys(this.campaign),
    };
  }

  /** Gives nothing, and fails the journey, if the Liquid has a problem. */
  evaluate<Value>(read: Field<Value>, nowMs = this.now): Value | undefined {
    const { value, problems } = evaluate(this.project, this.person, this.context, read, nowMs);
    if (problems.length > 0) this.fail(problems);
    return value;
  }

  /** The first event of a name for which a condition holds. No event is taken twice, nor fails a journey twice. */
  takeEvent(name: string, holds: Field<boolean> | undefined): HeardEvent | undefined {
    for (const event of this.heard) {
      if (event.name !== name || this.memory.spent?.includes(event.position)) continue;
      const matches = !holds || this.evaluate((scope) => holds(withRoots(scope, { awaited: event.data })));
      if (matches === false) continue;
      (this.memory.spent ??= []).push(event.position);
      return matches ? event : undefined;
    }
    return undefined;
  }

  /** An attribute with no value is removed. */
  set(attributes: Attributes): void {
    const all = Object.entries({ ...this.progress.attributes, ...attributes });
    this.progress.attributes = Object.fromEntries(all.filter(([, value]) => value !== undefined));
  }

  setAndGoOn(read: Field<Attributes>): void {
    const attributes = this.evaluate((scope) => storable(read(scope)));
    if (!attributes) return;
    this.set(attributes);
    this.next();
  }

  enter(): void {
    const { step, progress } = this;
    if (!step || this.isInStep) return;
    progress.atStep = step.number;
    progress.entered.push(String(step.number));
    this.memory.path.push({ step: step.number, at: this.now });
  }

  /** For a step whose `if` does not hold. */
  passOver(): void {
    if (!this.isInStep) this.memory.path.push({ step: this.progress.step, at: this.now, outcome: "passed over" });
    this.next("passed over");
  }

  next(outcome?: string, to = this.step?.next ?? this.progress.step + 1): void {
    this.#leave(outcome);
    Object.assign(this.progress, { step: to, atStep: null, attempts: 0 });
  }

  takeArm(index: number): void {
    const visit = this.#visit;
    if (visit) visit.arm = index;
    this.progress.entered.push(`${this.progress.atStep}.${index}`);
    this.next(undefined, this.step?.arms[index]?.first);
  }

  /** Waits in its step, which then takes it again. Meanwhile `shownAt` is given as its next step. */
  park(delayMs: number, shownAt = this.progress.step): void {
    this.memory.wait = { until: this.now + delayMs };
    this.progress.step = shownAt;
    this.rest("waiting", delayMs);
  }

  /** For one that is parked, when another journey's step takes it along. */
  wake(): void {
    this.progress.delayMs = 0;
    this.moving = true;
  }

  rest(state: JourneyState, delayMs = 0): void {
    Object.assign(this.progress, { state, delayMs });
    this.moving = false;
  }

  stop(outcome: string): void {
    this.#endAtStep("stopped");
    this.#leave(outcome);
  }

  /** If it is retried, it waits out what is then left of its wait. */
  fail(problems: readonly Problem[]): void {
    this.#note(problems);
    this.#endAtStep("failed");
    if (this.memory.wait) this.memory.wait.failed = true;
  }

  /** For a step that has had no effect. It fails once it has had as many tries as a delivery gets. */
  tryLater(problems: readonly Problem[]): void {
    const { delivery } = this.project;
    const attempts = ++this.progress.attempts;
    if (attempts >= delivery.maxAttempts) return this.fail(problems);
    this.#note(problems);
    this.rest("waiting", backoffMs(delivery, attempts));
    if (this.memory.wait) this.memory.wait.failed = true;
  }

  #endAtStep(state: JourneyState): void {
    this.enter();
    this.progress.step = this.progress.atStep ?? this.progress.step;
    this.rest(state);
  }

  #leave(outcome: string | undefined): void {
    const { memory } = this;
    const visit = this.#visit;
    if (visit) visit.outcome = outcome;
    memory.wait = memory.date = memory.channel = memory.delivery = undefined;
    this.progress.digest = null;
    this.remainingMs = 0;
  }

  #note(problems: readonly Problem[]): void {
    this.progress.problems = storable(
      problems.map((problem) => (problem.file ? problem : { ...this.step?.place, ...problem })),
    );
  }
}

export async function loadJourneys(dearly: Dearly, db: Queryable, due: readonly StoredJourney[]): Promise<Journey[]> {
  const shared = await findTriggerRunData(
    db,
    due.flatMap(({ runId }) => runId ?? []),
  );
  const journeys: Journey[] = [];
  for (const person of await loadJourneyPeople(db, due)) {
    const { versionId, runId } = person.source.input;
    const { campaign, problems } = await catalogOf(dearly).version(db, versionId);
    const journey = new Journey(dearly.project, person, campaign, runId === null ? undefined : shared.get(runId));
    if (!campaign) journey.fail(problems);
    journeys.push(journey);
  }
  return journeys;
}

export async function saveJourneys(
  dearly: Dearly,
  db: Queryable,
  from: JourneyState,
  journeys: readonly Journey[],
): Promise<void> {
  await saveProgress(
    db,
    from,
    journeys.map(({ stored, progress }) => ({ before: stored, after: progress })),
  );
  for (const { campaign, progress } of journeys) {
    if (progress.state !== "failed") continue;
    // Only the codes, since a problem's message may quote a person's data.
    const facts = { campaign: campaign?.name, journey: progress.id, step: progress.step };
    dearly.log.warn({ ...facts, codes: progress.problems?.map(({ code }) => code) }, "A journey failed");
  }
}
