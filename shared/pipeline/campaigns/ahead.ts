import type { Channel } from "../../core/vocabulary.js";
import type { Campaign, Step } from "./types.js";

export interface SendAhead {
  step: number;
  template: string;
  channels?: Channel[];
  /** The journey attributes that steps on the way can set. */
  known: ReadonlySet<string>;
  /** The person's attributes that steps on the way can set. */
  updates: ReadonlySet<string>;
  /** False where a condition, an arm or a skip may keep a journey from it. The campaign's exits are not counted. */
  certain: boolean;
}

/** The send steps that a journey may still reach, from the step that is stored as its next. */
export function sendsAhead({ steps }: Campaign, from: number): SendAhead[] {
  const first = Math.max(1, from);
  const sure = surePath(steps, first);
  // Steps only lead onwards, so one pass in their order sees every way into each.
  const supplies = new Map([[first, { known: new Set<string>(), updates: new Set<string>() }]]);
  const sends: SendAhead[] = [];
  for (const step of steps) {
    const before = supplies.get(step.number);
    if (!before) continue;
    const { action, number } = step;
    if (action.type === "send")
      sends.push({
        step: number,
        template: action.template,
        channels: action.channels,
        ...before,
        certain: sure.has(number),
      });
    const known = [...before.known, ...(step.sets ?? [])];
    const updates = [...before.updates, ...(("updates" in action && action.updates) || [])];
    for (const next of [step.next, ...step.arms.map((arm) => arm.first)]) {
      const other = supplies.get(next);
      supplies.set(next, {
        known: new Set([...known, ...(other?.known ?? [])]),
        updates: new Set([...updates, ...(other?.updates ?? [])]),
      });
    }
  }
  return sends;
}

/** The steps that every journey takes from here. */
function surePath(steps: readonly Step[], first: number): Set<number> {
  const sure = new Set<number>();
  let maySkip = false;
  for (let step = steps[first - 1]; step; step = steps[step.next - 1]) {
    if (step.isWait) maySkip = false;
    if (!step.applies && !maySkip) sure.add(step.number);
    const whole = steps.slice(
      step.number - 1,
      step.arms.reduce((end, arm) => end + arm.size, step.number),
    );
    if (whole.some(({ goesOnIf }) => goesOnIf !== undefined)) break;
    maySkip ||= whole.some((inner) => inner.maySkip);
  }
  return sure;
}
