import type { Project } from "../../config/project.js";
import { storable } from "../../core/json-file.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes } from "../../core/vocabulary.js";
import { type StoredJourney, type JourneyState, type Progress, saveProgress } from "../../store/campaigns/journeys.js";
import { findTriggerRunData } from "../../store/campaigns/trigger-runs.js";
import type { Queryable } from "../../store/database.js";
import type { SendContext } from "../render/context.js";
import { backoffMs } from "../runtime/backoff.js";
import type { Dearly } from "../runtime/open.js";
import { catalogOf } from "./catalog.js";
import { campaignKeys, evaluate, loadJourneyPeople, type JourneyPerson } from "./scope.js";
import type { Campaign, Field, Step } from "./types.js";

/** A journey in a worker's hands. It moves in memory, and `saveJourneys` records where it got to. */
export class Journey {
  readonly stored: StoredJourney;
  readonly progress: Progress;
  /** False once it has to wait, or has ended. */
  moving = true;

  constructor(
    private readonly project: Project,
    readonly person: JourneyPerson<StoredJourney>,
    /** Absent if its version no longer compiles, as when a plugin has been removed. */
    readonly campaign: Campaign | undefined,
    private readonly sharedTrigger: Attributes | undefined,
  ) {
    this.stored = person.source.input;
    const { id, step, attempts, attributes } = this.stored;
    this.progress = { id, step, attempts, attributes, state: "waiting", delayMs: 0, problems: null };
  }

  get step(): Step | undefined {
    return this.campaign?.steps[this.progress.step - 1];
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
  evaluate<Value>(read: Field<Value>): Value | undefined {
    const { value, problems } = evaluate(this.project, this.person, this.context, read);
    if (problems.length > 0) this.fail(problems);
    return value;
  }

  setAndGoOn(read: Field<Attributes>): void {
    const attributes = this.evaluate((scope) => storable(read(scope)));
    if (!attributes) return;
    this.progress.attributes = { ...this.progress.attributes, ...attributes };
    this.next();
  }

  next(): void {
    this.progress.step++;
    this.progress.attempts = 0;
  }

  rest(state: JourneyState, delayMs = 0): void {
    Object.assign(this.progress, { state, delayMs });
    this.moving = false;
  }

  fail(problems: readonly Problem[]): void {
    this.#note(problems);
    this.rest("failed");
  }

  /** For a step that has had no effect. It fails once it has had as many tries as a delivery gets. */
  tryLater(problems: readonly Problem[]): void {
    const { delivery } = this.project;
    const attempts = ++this.progress.attempts;
    if (attempts >= delivery.maxAttempts) return this.fail(problems);
    this.#note(problems);
    this.rest("waiting", backoffMs(delivery, attempts));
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
