import { z } from "zod";
import { durationSchema } from "../../../shared/core/duration.js";
import { campaignNameSchema } from "../../../shared/pipeline/campaigns/folder.js";
import { audienceFields } from "./audiences.js";
import { publishRequestSchema } from "./campaigns.js";
import { attributesSchema, channelSchema, countsOf, nameSchema, rejectedRowsSchema, timeSchema } from "./common.js";
import { eventRequestSchema } from "./people.js";
import { causeSchema } from "./sends.js";

export const simulatedEventSchema = eventRequestSchema.transform(({ timestamp, ...event }, context) => {
  if (timestamp === undefined)
    context.addIssue({ code: "custom", path: ["timestamp"], message: "is required in a simulation" });
  return { ...event, timestamp: timestamp ?? 0 };
});

export const simulationRequestSchema = z.strictObject({
  campaign: z
    .union([nameSchema, publishRequestSchema.extend({ name: campaignNameSchema })], {
      error: "Give a campaign's name, or { name, source }",
    })
    .describe("A campaign's name, or one that has not been saved"),
  since: durationSchema.optional().describe('Runs over the stored events of this long, such as "30d"'),
  events: z.array(simulatedEventSchema).optional().describe("In place of the stored events. Each needs a timestamp"),
  people: audienceFields.to.describe("Laid over the stored profiles"),
  upload: audienceFields.upload.describe("In place of people"),
  allow_many_requests: z.boolean().optional().describe("Lets it make over 100 requests to the templates' feeds"),
  trigger: attributesSchema.optional().describe("The data of a broadcast, or of a change to an object"),
});

export const simulationSchema = z
  .object({
    journeys: z.int().describe("How many would begin"),
    endings: countsOf(["done", "stopped", "failed"]).describe("How they would end"),
    counts: countsOf(["ready", "failed", "skipped"]).describe("Deliveries"),
    deferred: z.int().describe("Deliveries that quiet hours would hold back"),
    groups: z.array(causeSchema).describe("Why deliveries, and then journeys, would fail"),
    skips: z.array(causeSchema),
    steps: z.array(
      z.object({
        summary: z.string(),
        entered: z.int(),
        arms: z.array(z.object({ label: z.string(), entered: z.int() })),
      }),
    ),
    messages: z
      .array(
        z.object({
          at: timeSchema,
          to: z.string().nullable(),
          channel: channelSchema,
          template: z.string(),
          status: z.enum(["ready", "failed", "skipped"]),
          subject: z.string().nullable(),
          reason: z.string().nullable(),
          step: z.int(),
          deferred: z.boolean(),
        }),
      )
      .describe("The first 1,000, in order of time"),
    events: z.int().describe("How many were read"),
    assumptions: z.array(z.string()),
    rejected_rows: rejectedRowsSchema,
  })
  .meta({ id: "Simulation" });

export type Simulation = z.infer<typeof simulationSchema>;
