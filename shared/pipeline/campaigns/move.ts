import { groupBy } from "../../core/lists.js";
import { hasExited } from "./exits.js";
import type { Journey } from "./journey.js";
import type { Effects } from "./steps/kind.js";
import type { Step } from "./types.js";

/**
 * Takes journeys as far as they can go, by their own clock and the effects given. Those that reach the same step take it
 * together, so that a broadcast makes few sends. An effect may add to the list.
 */
export async function moveJourneys(journeys: readonly Journey[], effects: Effects): Promise<void> {
  while (journeys.some(({ moving }) => moving)) {
    for (const [step, group] of groupBy(journeys, moveToEffect)) {
      // A digest may have gathered some, along with those of another version.
      const still = group.filter((journey) => journey.moving && journey.isInStep && journey.step === step);
      if (still.length > 0) await step?.together?.(still, effects);
    }
  }
}

/** Takes the steps that need no effect, and gives the first that does. */
function moveToEffect(journey: Journey): Step | undefined {
  if (journey.moving && journey.progress.step === 0) admit(journey);
  while (journey.moving) {
    const { step } = journey;
    if (!step) journey.rest("done");
    else if (!hasExited(journey) && arrives(journey, step)) {
      step.take?.(journey);
      if (journey.moving && journey.isInStep) return step;
    }
  }
  return undefined;
}

/** A journey is at step 0 when it is retried after its campaign's condition could not be worked out. */
function admit(journey: Journey): void {
  const holds = journey.evaluate(journey.campaign?.admits ?? (() => true));
  if (holds) journey.next(undefined, 1);
  else if (holds === false) journey.rest("stopped");
}

/** Enters the step, unless its `if` does not hold, or the journey was woken before it may try the step again. */
function arrives(journey: Journey, { applies }: Step): boolean {
  if (journey.memory.wait) return true;
  if (journey.remainingMs > 0) journey.rest("waiting", journey.remainingMs);
  else if (!applies || journey.evaluate(applies)) journey.enter();
  else if (journey.moving) journey.passOver();
  return journey.moving && journey.isInStep;
}
