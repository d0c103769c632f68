import { z } from "zod";
import { DAY, durationSchema } from "../../core/duration.js";
import { CHANNELS } from "../../core/vocabulary.js";

export const LONGEST_WAIT_MS = 3650 * DAY;
const MAX_STEPS = 200;
const ACTIONS = ["send", "wait", "wait_until", "stop_unless", "set", "webhook", "update_person", "emit"] as const;
const TRIGGER_HELP = "must be broadcast or webhook, or have exactly one of the keys event, object and relationship";

const name = z.string().trim().min(1).max(255);
const text = z.union([z.string(), z.number().transform(String)]);
const condition = z.string({ error: 'must be a Liquid condition, such as customer.plan == "pro"' }).trim().min(1);
const values = z.record(z.string(), z.json());
const duration = durationSchema.refine((ms) => ms <= LONGEST_WAIT_MS, "must be ten years at most");
const person = { id: text.optional(), email: z.string().optional() };

function hasOneOf(keys: readonly string[]): (value: Record<string, unknown>) => boolean {
  return (value) => keys.filter((key) => value[key] !== undefined).length === 1;
}

const dataTriggerSchema = z
  .strictObject({
    event: name.optional().describe("The name of the event"),
    object: name.optional().describe("An object type. A change starts a journey for each person related to it"),
    relationship: name.optional().describe("An object type"),
    on: z.enum(["added", "changed", "removed"]).optional().describe("What happens to the relationship"),
    changed: name.optional().describe("The attribute that must have changed"),
  })
  .refine(hasOneOf(["event", "object", "relationship"]), TRIGGER_HELP)
  .refine(({ on, relationship }) => !on || relationship, { path: ["on"], error: "is only for a relationship" })
  .refine(({ changed, event, on = "changed" }) => !changed || (!event && on === "changed"), {
    path: ["changed"],
    error: "is only for a change to an object or a relationship",
  });

const stepSchema = z
  .strictObject({
    if: condition.optional().describe("The step is passed over unless this holds"),
    send: name.optional().describe("A template"),
    channels: z.array(z.enum(CHANNELS)).min(1).optional(),
    wait: duration.optional(),
    wait_until: z.string().optional().describe("A date, or Liquid that gives one"),
    minus: duration.optional().describe("How long before that date to go on"),
    stop_unless: condition.optional(),
    set: values.optional().describe("Journey attributes"),
    webhook: z
      .strictObject({
        url: z.string().min(1),
        method: z.enum(["GET", "POST", "PUT", "PATCH", "DELETE"]).optional(),
        headers: z.record(z.string(), text).optional(),
        body: z.json().optional(),
        set: values.optional().describe("Journey attributes, which can read `response`"),
      })
      .optional(),
    update_person: z.strictObject({ ...person, attributes: values }).optional(),
    emit: z.strictObject({ ...person, event: name, data: values.optional() }).optional(),
  })
  .refine(hasOneOf(ACTIONS), `must have exactly one of ${ACTIONS.join(", ")}. Start each step with a dash`)
  .refine((step) => !step.channels || step.send, { path: ["channels"], error: "is only for a send" })
  .refine((step) => step.minus === undefined || step.wait_until, { path: ["minus"], error: "is only for wait_until" });

/** A file in campaigns/. */
export const campaignFileSchema = z
  .strictObject({
    id: z.int().positive().optional().describe("Its number in Customer.io, by which that client can start it"),
    active: z.boolean().default(true).describe("Whether triggers start new journeys"),
    trigger: z.union([z.string().pipe(z.enum(["broadcast", "webhook"], TRIGGER_HELP)), dataTriggerSchema]),
    audience: z.string().optional().describe("A filter, for a broadcast that names no audience"),
    if: condition.optional().describe("A trigger starts no journey unless this holds"),
    once: z.boolean().default(false).describe("Whether each person is taken only once"),
    steps: z.array(stepSchema).min(1, "must have a step").max(MAX_STEPS),
  })
  .refine((file) => file.audience === undefined || file.trigger === "broadcast", {
    path: ["audience"],
    error: "is only for a broadcast. Other triggers are narrowed with if",
  });

export type CampaignFile = z.output<typeof campaignFileSchema>;
export type StepSettings = CampaignFile["steps"][number];
