import { z } from "zod";
import { DAY, HOUR, MINUTE } from "../../../core/duration.js";
import { Moment } from "../../../liquid/dates/moment.js";
import { PROFILE_CHANGES } from "../../../store/campaigns/listening.js";
import type { Journey } from "../journey.js";
import type { Field } from "../types.js";
import { stepKind } from "./kind.js";
import { duration, inWords, LONGEST_WAIT_MS } from "./values.js";

/** How far an outage or a pause may run past a time that has `late: skip`. */
const GRACE_MS = { least: 5 * MINUTE, most: 6 * HOUR };

export const wait = stepKind({
  isWait: true,
  keys: () => ({ wait: duration }),
  compile: ({ wait: delayMs }) => ({
    action: { type: "wait" },
    summary: `Wait ${inWords(delayMs)}`,
    take: (journey) => waitOut(journey, journey.memory.wait ? journey.remainingMs : delayMs),
  }),
});

/** Days and weeks are counted on the calendar, so "24 hours" differs from "1 day" when clocks change. */
const lead = z.string({ error: 'must be a duration, such as "1 day"' }).transform((written, context) => {
  const { data: ms = 0, error } = duration.safeParse(written);
  for (const { message } of error?.issues ?? []) context.addIssue({ code: "custom", message });
  return { ms, days: /\d\s*[dw]/i.test(written) ? Math.floor(ms / DAY) : 0 };
});

export const waitUntil = stepKind({
  isWait: true,
  keys: () => ({
    wait_until: z.string().describe("A date, or Liquid that gives one"),
    minus: lead.optional().describe("How long before that date to go on"),
    late: z.enum(["skip", "continue"]).optional().describe("With skip, a time that has passed skips to the next wait"),
  }),
  compile({ wait_until: written, minus = { ms: 0, days: 0 }, late }, { fields, at, checkReads }) {
    const date = fields.instant([...at, "wait_until"], written);
    const follows = checkReads().has("customer");
    const time: Field<number> = (scope) => {
      const instant = date(scope);
      if (minus.days === 0 || scope.problems.length > 0) return instant - minus.ms;
      const moment = new Moment(instant, scope.options.timezone ?? "UTC");
      return moment.with({ day: moment.fields().day - minus.days }).epochMs - (minus.ms - minus.days * DAY);
    };

    // A reminder is of no use once the date itself has passed.
    const graceMs = Math.max(GRACE_MS.least, Math.min(minus.ms || Infinity, GRACE_MS.most));

    function resume(journey: Journey, dueMs: number): void {
      if (late === "skip" && journey.now - dueMs > graceMs) journey.next("late", nextWait(journey));
      else waitOut(journey, journey.remainingMs);
    }

    function take(journey: Journey): void {
      const { wait: parked, date: awaited } = journey.memory;
      if (parked && (!follows || awaited === undefined)) return resume(journey, parked.until);
      // As of when the wait began, or a date that is reckoned from now would never come.
      const until = journey.evaluate(time, journey.enteredAt);
      if (until === undefined) return;
      if (parked && until === awaited) return resume(journey, parked.until);

      const delayMs = until - journey.now;
      if (!(delayMs <= LONGEST_WAIT_MS)) {
        return journey.fail([{ code: "bad_value", message: "wait_until is not a date in the next ten years" }]);
      }
      if (follows) journey.memory.date = until;
      if (delayMs > 0) waitOut(journey, delayMs);
      else journey.next("late", late === "skip" ? nextWait(journey) : undefined);
    }

    const before = minus.ms ? `${inWords(minus.ms)} before ` : "";
    return {
      action: { type: "wait", until: { written, leadMs: minus.ms, late } },
      summary: `Wait until ${before}${written}${late === "skip" ? ", or skip ahead if that has passed" : ""}`,
      maySkip: late === "skip",
      listens: follows ? [PROFILE_CHANGES] : [],
      take,
    };
  },
});

function waitOut(journey: Journey, delayMs: number): void {
  if (delayMs > 0) journey.park(delayMs, journey.step?.next);
  else journey.next();
}

/** A branch or split on the way is skipped whole. */
function nextWait({ campaign, step }: Journey): number {
  const steps = campaign?.steps ?? [];
  let next = step && steps[step.next - 1];
  while (next && !next.isWait) next = steps[next.next - 1];
  return next?.number ?? steps.length + 1;
}
