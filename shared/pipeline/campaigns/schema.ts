import { z } from "zod";
import { exitSchema } from "./exits.js";
import { goalSchema } from "./goals.js";
import { MAX_STEPS, stepSchema } from "./steps/kinds.js";
import { condition, hasOneOf, name } from "./steps/values.js";
import { watchedTriggerKeys } from "./watches/trigger.js";

const TRIGGER_HELP =
  "must be broadcast or webhook, or have exactly one of the keys event, object, relationship, segment, date and schedule";

const dataTriggerSchema = z
  .strictObject({
    event: name.optional().describe("The name of the event"),
    object: name.optional().describe("An object type. A change starts a journey for each person related to it"),
    relationship: name.optional().describe("An object type"),
    on: z
      .enum(["added", "changed", "removed", "entered", "left"])
      .optional()
      .describe("What happens to the relationship, or in the segment"),
    changed: name.optional().describe("The attribute that must have changed"),
    ...watchedTriggerKeys,
  })
  .refine(hasOneOf(["event", "object", "relationship", "segment", "date", "schedule"]), TRIGGER_HELP)
  .refine(({ on, relationship, segment }) => !on || (on === "entered" || on === "left" ? segment : relationship), {
    path: ["on"],
    error: "is only for a relationship (added, changed or removed) or a segment (entered or left)",
  })
  .refine(
    ({ changed, object, relationship, on = "changed" }) => !changed || ((object ?? relationship) && on === "changed"),
    {
      path: ["changed"],
      error: "is only for a change to an object or a relationship",
    },
  );

/** A file in campaigns/. */
export const campaignFileSchema = z
  .strictObject({
    id: z.int().positive().optional().describe("Its number in Customer.io, by which that client can start it"),
    active: z.boolean().default(true).describe("Whether triggers start new journeys"),
    trigger: z.union([z.string().pipe(z.enum(["broadcast", "webhook"], TRIGGER_HELP)), dataTriggerSchema]),
    audience: z.string().optional().describe("A filter, for a schedule or for a broadcast that names no audience"),
    if: condition.optional().describe("A trigger starts no journey unless this holds"),
    once: z.boolean().default(false).describe("Whether each person is taken only once"),
    exit: exitSchema.optional().describe("What ends a journey wherever it is"),
    goal: goalSchema.optional().describe("What counts as a conversion"),
    steps: z.array(stepSchema).min(1, "must have a step").max(MAX_STEPS),
  })
  .refine(
    ({ audience, trigger }) =>
      audience === undefined || (typeof trigger === "string" ? trigger === "broadcast" : trigger.schedule),
    {
      path: ["audience"],
      error: "is only for a broadcast or a schedule. Other triggers are narrowed with if",
    },
  );

export type CampaignFile = z.output<typeof campaignFileSchema>;
