import { z } from "zod";
import { channelSchema, timeSchema } from "./common.js";

export const healthSchema = z.object({ status: z.literal("ok") });

export const projectSchema = z.object({
  version: z.string().describe("Dearly's version"),
  local_templates: z.boolean().describe("Whether saving a template writes the project's files"),
  outbox: z.boolean().describe("Whether a channel with no provider delivers to the outbox"),
  demo: z.boolean().describe("Whether this is the demo, whose data is made up"),
  public_url: z.string().nullable(),
  timezone: z.string(),
  locale: z.string(),
  topics: z.array(z.object({ id: z.string(), name: z.string() })),
  limits: z.object({
    body_bytes: z.int(),
    send_bytes: z.int(),
    upload_bytes: z.int(),
    batch_size: z.int(),
    recipients: z.int(),
    requests_per_second: z.int(),
  }),
});

export const providerHealthSchema = z
  .object({
    name: z.string(),
    type: z.string(),
    label: z.string().describe("The service's name"),
    fallback: z.string().nullable().describe("The provider that takes its messages while it is paused"),
    channels: z.array(channelSchema),
    state: z.enum(["ok", "paused"]),
    paused_reason: z.string().nullable(),
    paused_at: timeSchema.nullable(),
    held_senders: z
      .array(z.object({ sender: z.string(), reason: z.string(), held_at: timeSchema }))
      .describe("Senders that it refuses. Their messages wait, and others go on"),
  })
  .meta({ id: "ProviderHealth" });

export const verificationSchema = z.object({ ok: z.boolean(), detail: z.string().nullable() });

export const queueSchema = z.object({
  workers: z.int(),
  queued: z.int().describe("Deliveries that wait"),
  lag_seconds: z.number().describe("How long the oldest due work has waited"),
});

export type Project = z.infer<typeof projectSchema>;
export type ProviderHealth = z.infer<typeof providerHealthSchema>;
export type Verification = z.infer<typeof verificationSchema>;
export type Queue = z.infer<typeof queueSchema>;
