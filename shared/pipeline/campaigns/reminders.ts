import type { Problem } from "../../core/problems.js";
import { inWords } from "./steps/values.js";
import type { Campaign, Step } from "./types.js";

/** Finds reminders of one date that would go together, for someone who starts when the date is near. */
export function bunchedReminders({ steps }: Campaign): Problem[] {
  return steps.flatMap((step) => {
    const until = untilOf(step);
    if (!until || until.late !== undefined) return [];
    const sent = nextSends(steps, step.next);
    const later = sent.waits.find(
      (wait) => untilOf(wait)?.written === until.written && nextSends(steps, wait.next).sends,
    );
    const leadMs = (later && untilOf(later)?.leadMs) ?? Infinity;
    if (!sent.sends || leadMs >= until.leadMs) return [];
    const when = leadMs > 0 ? `under ${inWords(leadMs)} away` : "past";
    return {
      code: "bunched_reminders",
      message: `If ${until.written} is ${when} when a journey begins, this reminder and the next go at once`,
      hint: "Add late: skip to leave out a reminder whose time has passed, or late: continue to send it anyway.",
      ...step.place,
    };
  });
}

const untilOf = ({ action }: Step) => (action.type === "wait" ? action.until : undefined);

/** Whether a send can come before the next wait, and which waits can be next. */
function nextSends(steps: readonly Step[], from: number): { sends: boolean; waits: Step[] } {
  const reached = new Set([from]);
  for (const step of steps) {
    if (!reached.has(step.number) || step.isWait) continue;
    for (const next of [step.next, ...step.arms.map(({ first }) => first)]) reached.add(next);
  }
  const ahead = steps.filter(({ number }) => reached.has(number));
  return { sends: ahead.some(({ action }) => action.type === "send"), waits: ahead.filter(({ isWait }) => isWait) };
}
