import { z } from "zod";
import { campaignNameSchema, MAX_SOURCE_SIZE } from "../../../shared/pipeline/campaigns/folder.js";
import { JOURNEY_STATES } from "../../../shared/pipeline/campaigns/records.js";
import { audienceFields } from "./audiences.js";
import {
  attributesSchema,
  countsOf,
  countsSchema,
  nameSchema,
  pageQuerySchema,
  problemSchema,
  rejectedRowsSchema,
  timeSchema,
} from "./common.js";
import { pathFields, stepsFields } from "./steps.js";

const stateSchema = z.enum(JOURNEY_STATES);

export const campaignSchema = z
  .object({
    name: z.string(),
    active: z.boolean().describe("Whether triggers start journeys"),
    paused: z.boolean().describe("Whether its journeys and messages are held"),
    trigger: z.object({ type: z.string(), summary: z.string() }),
    ...stepsFields,
    problems: z
      .array(problemSchema)
      .describe("Mistakes in its file, which leave its last good version running, and templates that it cannot send"),
    journeys: countsOf(JOURNEY_STATES).describe("Journeys by state"),
    counts: countsSchema.describe("Deliveries by status"),
  })
  .meta({ id: "Campaign" });

export const publishParamsSchema = z.object({ name: campaignNameSchema });
export const publishRequestSchema = z.strictObject({
  source: z.string().max(MAX_SOURCE_SIZE).describe("The text of its YAML file"),
});

export const startHeadersSchema = z.looseObject({
  "idempotency-key": nameSchema.optional().describe("The same key starts no more journeys"),
});
export const webhookHeadersSchema = startHeadersSchema.extend({
  "webhook-id": nameSchema.optional().describe("As Standard Webhooks send it. It serves as the idempotency key"),
});

export const broadcastRequestSchema = z.strictObject({ ...audienceFields, trigger: attributesSchema.optional() });
export const startedSchema = z.object({ journeys: z.int().describe("How many journeys began") });
export const broadcastSchema = startedSchema.extend({
  id: z.string(),
  rejected_rows: rejectedRowsSchema,
  warnings: z.array(z.string()).describe("What was assumed while reading, and which columns were read as consent"),
});

export const journeysQuerySchema = pageQuerySchema.extend({ state: stateSchema.optional() });
export const journeySchema = z
  .object({
    id: z.string(),
    person: z.string().nullable().describe("Their dearly_id"),
    state: stateSchema,
    step: z.int().describe("The next step, or the one where it ended, from 1. The campaign's own condition is 0"),
    problems: z.array(problemSchema),
    due_at: timeSchema.nullable(),
    created_at: timeSchema,
    ...pathFields,
  })
  .meta({ id: "Journey" });

export const retryJourneysSchema = z.strictObject({
  uncertain: z.boolean().default(false).describe("Also repeat webhook calls that may have arrived"),
});
export const changedJourneysSchema = z.object({ journeys: z.int().describe("How many it changed") });

export type Campaign = z.infer<typeof campaignSchema>;
export type Journey = z.infer<typeof journeySchema>;
