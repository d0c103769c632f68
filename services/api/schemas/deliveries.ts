import { z } from "zod";
import { PROVIDER_EVENTS } from "../../../shared/core/vocabulary.js";
import { channelSchema, nameSchema, pageQuerySchema, problemSchema, statusSchema, timeSchema } from "./common.js";
import { previewSchema } from "./messages.js";
import { personNameSchema } from "./people.js";

export const deliveriesQuerySchema = pageQuerySchema.extend({
  send: nameSchema.optional(),
  status: statusSchema.optional(),
  reason: nameSchema.optional(),
  channel: channelSchema.optional(),
  provider: nameSchema.optional(),
  to: nameSchema.optional().describe("How the address begins"),
  person: personNameSchema.optional(),
});

export const deliverySchema = z
  .object({
    id: z.string(),
    send: z.string(),
    template: z.string(),
    channel: channelSchema,
    provider: z.string(),
    to: z.string().nullable(),
    person: z.string().nullable().describe("The stored person's dearly_id"),
    line: z.int().nullable(),
    status: statusSchema,
    reason: z.string().nullable(),
    problems: z.array(problemSchema),
    waiting_for: z.array(z.string()).describe("The keys that it is held for"),
    reply: z.string().nullable().describe("The provider's last reply"),
    news: z.array(z.enum(PROVIDER_EVENTS)),
    created_at: timeSchema,
    due_at: timeSchema,
    finished_at: timeSchema.nullable(),
  })
  .meta({ id: "Delivery" });

export const deliveryDetailSchema = deliverySchema
  .extend({
    version: z.int(),
    rendered_by: z.string().nullable().describe("The release of Dearly that rendered it"),
    timeline: z.array(z.object({ at: timeSchema, event: z.string(), detail: z.string().nullable() })),
    devices: z.array(
      z.object({ token: z.string(), platform: z.string(), outcome: z.string(), reply: z.string().nullable() }),
    ),
  })
  .meta({ id: "DeliveryDetail" });

export const deliveryMessageSchema = previewSchema
  .extend({
    note: z.string().optional().describe("Present when another release of Dearly sent it"),
  })
  .meta({ id: "DeliveryMessage" });

export const outboxItemSchema = deliverySchema
  .extend({
    title: z.string().nullable().describe("The subject or title"),
    excerpt: z.string().nullable().describe("How the text begins"),
  })
  .meta({ id: "OutboxMessage" });

export const outboxQuerySchema = deliveriesQuerySchema.omit({ status: true, reason: true });

export type Delivery = z.infer<typeof deliverySchema>;
export type DeliveryDetail = z.infer<typeof deliveryDetailSchema>;
export type DeliveryMessage = z.infer<typeof deliveryMessageSchema>;
export type OutboxItem = z.infer<typeof outboxItemSchema>;
