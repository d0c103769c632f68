import type { KeyPath } from "../../core/schema-issues.js";
import { stepsOf } from "../../message/contract.js";
import type { Fields } from "./fields.js";
import { afterOptional, assuming, type JourneyKeys, setting, whereTheyMeet, whyUnset } from "./journey-keys.js";
import { outOfReach, unknownRoot } from "./reach.js";
import type { ArmSettings, StepContext, StepSettings } from "./steps/kind.js";
import { kindOf, MAX_STEPS } from "./steps/kinds.js";
import type { Step } from "./types.js";

const ROOTS = [
  "customer",
  "event",
  "event_name",
  "event_id",
  "event_timestamp",
  "trigger",
  "journey",
  "objects",
  "campaign",
];

/** What is there for journeys that come by the steps, and for those that are skipping to the next wait. */
interface Flow {
  keys: JourneyKeys;
  skipping: JourneyKeys[];
}

/** A step with the steps of its arms, before it is known what follows them. */
interface Nested {
  step: Step;
  arms: Nested[][];
}

/** Numbers a file's steps from the top, arms and all, and follows every path to see what each can read. */
export class StepCompiler {
  readonly #steps: Step[] = [];
  readonly #ordinals = new Map<string, number>();

  constructor(
    private readonly campaign: StepContext["campaign"],
    private readonly fields: Fields,
  ) {}

  compile(settings: readonly StepSettings[]): Step[] {
    const { list } = this.#list(settings, [], { keys: new Map(), skipping: [] });
    link(list, this.#steps.length + 1);
    return this.#steps;
  }

  /** Checks what has been compiled since the last call, and gives the roots that it reads. */
  checkReads(keys: JourneyKeys, moreRoots: readonly string[] = []): Set<string> {
    const reach = { campaign: this.campaign.name, trigger: this.campaign.trigger, known: new Set(keys.keys()) };
    const references = this.fields.takeReferences();
    for (const { path, required, ...place } of references) {
      const unset = required ? whyUnset(path, keys) : undefined;
      const unsure = unset?.isError ? unset.problem : undefined;
      const problem = unknownRoot(path, [...ROOTS, ...moreRoots]) ?? outOfReach(path, reach) ?? unsure;
      if (problem) this.fields.problems.push({ ...problem, ...place });
    }
    return new Set(references.map(({ path }) => stepsOf(path)[0] ?? path));
  }

  #list(settings: readonly StepSettings[], parent: KeyPath, before: Flow): { list: Nested[]; flow: Flow } {
    const list: Nested[] = [];
    let flow = before;
    for (const [index, one] of settings.entries()) {
      const at = [...parent, "steps", index];
      if (this.#steps.length === MAX_STEPS) {
        const message = `A campaign has ${MAX_STEPS} steps at most, with those in its arms`;
        if (this.#ordinalOf("too many") === 0) this.fields.refuse(at, message, "Make it two campaigns.");
        break;
      }
      const compiled = this.#step(one, at, flow);
      list.push(compiled);
      flow = compiled.flow;
    }
    return { list, flow };
  }

  #step(settings: StepSettings, at: KeyPath, flow: Flow): Nested & { flow: Flow } {
    const { campaign, fields } = this;
    const { kind, key } = kindOf(settings);
    const condition = settings.if;
    const before = kind.isWait ? whereTheyMeet([flow.keys, ...flow.skipping]) : flow.keys;
    const applies = condition === undefined ? undefined : fields.condition([...at, "if"], condition);
    this.checkReads(before);

    const keys = assuming(before, condition, true);
    const { arms: written, ...behaviour } = kind.compile(settings, {
      campaign,
      fields,
      at,
      checkReads: (...roots) => this.checkReads(keys, roots),
      ordinalOf: (name) => this.#ordinalOf(name),
    });
    this.checkReads(keys);
    const step: Step = {
      ...behaviour,
      number: this.#steps.length + 1,
      next: 0,
      arms: [],
      isWait: kind.isWait ?? false,
      applies,
      keys,
      summary: condition === undefined ? behaviour.summary : `${behaviour.summary}, if ${condition}`,
      place: fields.placeOf([...at, key]),
    };
    this.#steps.push(step);

    const skipping = [...(kind.isWait ? [] : flow.skipping), ...(step.maySkip ? [keys] : [])];
    const { arms, ends } = this.#arms(step, written ?? [], keys);
    const set = setting(
      whereTheyMeet(ends.map((end) => end.keys)),
      step.sets ?? [],
      step.maySetNothing ? "some paths" : "always",
    );
    const ran = assuming(set, step.goesOnIf, true);
    const after = condition === undefined ? ran : afterOptional(before, ran, condition);
    return { step, arms, flow: { keys: after, skipping: [...skipping, ...ends.flatMap((end) => end.skipping)] } };
  }

  /** `ends` has a flow for each way through the step. */
  #arms(step: Step, written: readonly ArmSettings[], before: JourneyKeys): { arms: Nested[][]; ends: Flow[] } {
    const ends: Flow[] = [];
    let keys = before;
    const arms = written.map(({ name, label, at, steps, condition }) => {
      const first = this.#steps.length;
      const { list, flow } = this.#list(steps, at, { keys: assuming(keys, condition, true), skipping: [] });
      step.arms.push({
        name,
        label,
        first: 0,
        steps: list.map((inner) => inner.step.number),
        size: this.#steps.length - first,
      });
      ends.push(flow);
      keys = assuming(keys, condition, false);
      return list;
    });
    if (written.every(({ condition }) => condition !== undefined)) ends.push({ keys, skipping: [] });
    return { arms, ends };
  }

  #ordinalOf(name: string): number {
    const ordinal = this.#ordinals.get(name) ?? 0;
    this.#ordinals.set(name, ordinal + 1);
    return ordinal;
  }
}

function link(list: readonly Nested[], after: number): void {
  list.forEach(({ step, arms }, index) => {
    step.next = list[index + 1]?.step.number ?? after;
    step.arms.forEach((arm, place) => {
      arm.first = arm.steps[0] ?? step.next;
      link(arms[place] ?? [], step.next);
    });
  });
}
