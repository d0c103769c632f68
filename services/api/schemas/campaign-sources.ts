import { z } from "zod";
import { publishRequestSchema } from "./campaigns.js";
import { checkSchema } from "./templates.js";

export const campaignSourceSchema = z
  .object({
    name: z.string(),
    source: z.string().describe("The text of its YAML file"),
    path: z.string().nullable().describe("Its file in the project's folder. Null if it was published"),
    digest: z.string().describe("Changes whenever the text does"),
  })
  .meta({ id: "CampaignSource" });

export const saveCampaignRequestSchema = publishRequestSchema.extend({
  digest: z
    .string()
    .nullable()
    .describe("The one that you read, or null for a new campaign. If it is stale, the answer is 409"),
});

export const campaignCheckSchema = checkSchema.pick({ ok: true, problems: true });

export type CampaignSource = z.infer<typeof campaignSourceSchema>;
export type CampaignCheck = z.infer<typeof campaignCheckSchema>;
