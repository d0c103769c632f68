import { z } from "zod";
import { ALERT_KINDS } from "../../../shared/pipeline/results/alerts/kinds.js";
import { nameSchema, pageQuerySchema, timeSchema } from "./common.js";

const kindSchema = z.enum(ALERT_KINDS);

export const alertsQuerySchema = pageQuerySchema.extend({
  state: z.enum(["open", "resolved"]).optional().describe("By default, both"),
  kind: kindSchema.optional(),
  campaign: nameSchema.optional(),
});

export const alertSchema = z
  .object({
    id: z.string(),
    kind: kindSchema,
    campaign: z.string().nullable(),
    template: z.string().nullable(),
    send: z.string().nullable().describe("The send that the brake paused"),
    provider: z.string().nullable(),
    reason: z.string().nullable(),
    path: z.string().nullable().describe("The key that is at fault"),
    file: z.string().nullable().describe("Where that key is read"),
    line: z.int().nullable(),
    count: z.int().describe("How many deliveries or journeys it has hit"),
    message: z.string().describe("What is wrong and what to do"),
    began_at: timeSchema.describe("When the fault first showed"),
    opened_at: timeSchema,
    resolved_at: timeSchema.nullable().describe("Null while it is open"),
  })
  .meta({ id: "Alert" });

export type Alert = z.infer<typeof alertSchema>;
