import { z } from "zod";
import { attributesSchema, nameSchema, timeSchema } from "./common.js";

export const campaignCauseSchema = z
  .object({
    template: z.string(),
    reason: z.string(),
    path: z.string().nullable().describe("The first key that is at fault"),
    count: z.int(),
    last_at: timeSchema,
  })
  .meta({ id: "CampaignCause" });

export const campaignRetryRequestSchema = z.strictObject({
  cause: nameSchema
    .optional()
    .describe('Only failures for this reason ("missing_data") or at this key ("event.total")'),
  since: nameSchema.optional().describe('Only failures from this time on: an instant, a date, or an age such as "2h"'),
  latest: z.boolean().optional().describe("Use each template as it is now"),
  trigger: attributesSchema.optional().describe("Laid over their trigger data"),
  uncertain: z.boolean().optional().describe("Also send again what may have arrived"),
});

export const campaignRetrySchema = z.object({
  campaign: z.string(),
  retried: z.int().describe("Deliveries that were queued again"),
});

export type CampaignCause = z.infer<typeof campaignCauseSchema>;
export type CampaignRetryRequest = z.input<typeof campaignRetryRequestSchema>;
