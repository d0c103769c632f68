import { z } from "zod";
import { eventsNamed, PROFILE_CHANGES } from "../../store/campaigns/listening.js";
import type { Journey } from "./journey.js";
import { needsPerson, type StepContext } from "./steps/kind.js";
import { condition, name } from "./steps/values.js";
import type { Field } from "./types.js";

/** A reason to end a journey wherever it is. */
export interface Exit {
  event?: string;
  holds?: Field<boolean>;
  summary: string;
  listens: string[];
}

const oneExit = z
  .strictObject({
    event: name.optional().describe("The name of an event that ends the journey"),
    if: condition.optional().describe("With an event, it can read that event's data as `awaited`"),
  })
  .refine((exit) => exit.event ?? exit.if, "must have an event, an if, or both");

export const exitSchema = z.union([oneExit, z.array(oneExit).max(20)]);

export function compileExits(
  written: z.output<typeof exitSchema> = [],
  context: Pick<StepContext, "campaign" | "fields" | "checkReads">,
): Exit[] {
  return [written].flat().map(({ event, if: text }, index): Exit => {
    const at = Array.isArray(written) ? ["exit", index] : ["exit"];
    const holds = text === undefined ? undefined : context.fields.condition([...at, "if"], text);
    if (event === undefined) {
      return {
        holds,
        summary: `As soon as ${text}`,
        listens: context.checkReads().has("customer") ? [PROFILE_CHANGES] : [],
      };
    }
    needsPerson(context, at, "exit on an event");
    context.checkReads("awaited");
    return {
      event,
      holds,
      summary: `On the event ${event}${text ? ` where ${text}` : ""}`,
      listens: [eventsNamed(event)],
    };
  });
}

/** Ends the journey if one of its campaign's exits applies, or fails it if that cannot be worked out. */
export function hasExited(journey: Journey): boolean {
  for (const { event, holds } of journey.campaign?.exits ?? []) {
    if (event === undefined ? holds && journey.evaluate(holds) : journey.takeEvent(event, holds))
      journey.stop("exited");
    if (!journey.moving) return true;
  }
  return false;
}
