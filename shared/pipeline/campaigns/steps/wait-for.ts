import { z } from "zod";
import { eventsNamed } from "../../../store/campaigns/listening.js";
import { needsPerson, stepKind } from "./kind.js";
import { condition, duration, inWords, LONGEST_WAIT_MS, name } from "./values.js";

export const waitFor = stepKind({
  isWait: true,
  keys: () => ({
    wait_for: z.strictObject(
      {
        event: name.describe("The name of the event"),
        if: condition.optional().describe("It can read the event's data as `awaited`"),
        timeout: duration.optional().describe("How long to wait, before going on without the event"),
        as: z
          .string()
          .regex(
            /^(?!__)[\p{L}_][\p{L}\p{N}_-]*$/u,
            "must be one word, such as order, which is then read as journey.order",
          )
          .optional()
          .describe("The journey attribute that takes the event's data"),
      },
      {
        error: ({ code }) =>
          code === "invalid_type" ? "must be like { event: purchased, timeout: 2 days }" : undefined,
      },
    ),
  }),
  compile({ wait_for: { event, if: written, timeout, as: key } }, context) {
    const at = [...context.at, "wait_for"];
    needsPerson(context, at, "wait for an event");
    const holds = written === undefined ? undefined : context.fields.condition([...at, "if"], written);
    context.checkReads("awaited");
    const limit = timeout === undefined ? "" : `up to ${inWords(timeout)} `;
    return {
      action: { type: "wait_for" },
      summary: `Wait ${limit}for the event ${event}${written ? ` where ${written}` : ""}`,
      listens: [eventsNamed(event)],
      sets: key === undefined ? [] : [key],
      maySetNothing: timeout !== undefined,
      goesOnIf: timeout === undefined ? false : undefined,
      take(journey) {
        const found = journey.takeEvent(event, holds);
        if (!journey.moving) return;
        const delayMs = journey.memory.wait ? journey.remainingMs : (timeout ?? LONGEST_WAIT_MS);
        if (!found && delayMs > 0) return journey.park(delayMs);
        if (!found && timeout === undefined) return journey.stop("timed out");
        if (key !== undefined) journey.set({ [key]: found?.data });
        journey.next(found ? "arrived" : "timed out");
      },
    };
  },
});
