import { z } from "zod";
import { DAY } from "../../core/duration.js";
import type { Goal } from "../../store/campaigns/listening.js";
import { needsPerson, type StepContext } from "./steps/kind.js";
import { duration, inWords, name } from "./steps/values.js";

const DEFAULT_WINDOW_MS = 7 * DAY;

export const goalSchema = z.strictObject({
  event: name.describe("The name of the event that counts as a conversion"),
  within: duration.optional().describe("How long after the trigger it counts. 7 days by default"),
  value: name
    .regex(/^[^{}\0]+$/, "must be a key of the event's data, such as total, with no braces")
    .optional()
    .describe("The key of an amount in the event's data"),
});

export function compileGoal(
  { event, within = DEFAULT_WINDOW_MS, value }: z.output<typeof goalSchema>,
  context: Pick<StepContext, "campaign" | "fields">,
): Goal & { summary: string } {
  needsPerson(context, ["goal"], "have a goal");
  return { event, withinMs: within, value: value?.split("."), summary: `The event ${event} within ${inWords(within)}` };
}
