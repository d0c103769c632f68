import { z } from "zod";
import { audienceFields } from "./audiences.js";
import { attributesSchema, statusSchema } from "./common.js";

export const campaignSchema = z
  .object({
    name: z.string(),
    trigger: z.object({ type: z.string(), summary: z.string() }),
    steps: z.array(z.object({ type: z.string(), summary: z.string() })),
    journeys: z.record(z.string(), z.int()).describe("Journeys by state"),
    counts: z.record(statusSchema, z.int()).describe("Deliveries by status"),
  })
  .meta({ id: "Campaign" });

export const broadcastRequestSchema = z.strictObject({ ...audienceFields, trigger: attributesSchema.optional() });
export const startedSchema = z.object({ journeys: z.int().describe("How many journeys began") });

export type Campaign = z.infer<typeof campaignSchema>;
export type BroadcastRequest = z.input<typeof broadcastRequestSchema>;
export type Started = z.infer<typeof startedSchema>;
