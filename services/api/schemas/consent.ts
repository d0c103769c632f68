import { z } from "zod";
import { CHANNELS } from "../../../shared/core/vocabulary.js";
import { SUPPRESSION_CAUSES } from "../../../shared/pipeline/consent/records.js";
import { attributesSchema, idSchema, nameSchema, pageOf, pageQuerySchema, timeSchema } from "./common.js";
import { personParamsSchema } from "./people.js";

const MAX_IDS = 1000;

const addressSchema = z.string().trim().min(1).max(320).describe("An email address or a phone number");
const detailSchema = z.string().max(2000).nullish();
const causeSchema = z.enum(SUPPRESSION_CAUSES);

export const addressParamsSchema = z.object({ address: addressSchema });
export const suppressionsQuerySchema = pageQuerySchema.extend({
  cursor: z.string().max(320).optional().describe("`next_cursor` of the page before"),
  q: z.string().trim().max(320).optional().describe("Part of an address"),
  cause: causeSchema.optional(),
});
export const suppressionRequestSchema = z.strictObject({ cause: causeSchema.default("manual"), detail: detailSchema });
export const suppressionsRequestSchema = z.strictObject({
  items: z.array(suppressionRequestSchema.extend({ address: addressSchema })),
});
export const suppressionsAddedSchema = z.object({ added: z.int().describe("Those that were not yet listed") });

export const subscriberParamsSchema = z.object({
  person: addressSchema.describe("An id or a dearly_id, or an email address or phone number, which needs no profile"),
});
export const scopeSchema = z.strictObject({
  channel: z
    .enum([...CHANNELS, "*"])
    .optional()
    .describe('By default "*", which is every channel'),
  topic: nameSchema.optional().describe('By default "*", which is all marketing'),
});

export const feedbackRequestSchema = z
  .strictObject({
    type: z.enum(["delivered", "soft_bounce", "hard_bounce", "complaint"]),
    id: idSchema.optional().describe("A second report with this id suppresses no one"),
    delivery: idSchema.optional().describe("The X-Dearly-Delivery header of an email"),
    provider_message_id: nameSchema.optional().describe("What a plugin provider returned"),
    address: addressSchema.optional().describe("By default, the delivery's recipient"),
    detail: detailSchema,
  })
  .refine(
    (report) => report.delivery ?? report.provider_message_id ?? report.address,
    "must have delivery, provider_message_id or address",
  );
export const feedbackResultSchema = z.object({
  delivery: z.string().nullable().describe("Null when no delivery that was handed off matches"),
  suppressed: z.boolean().describe("Whether this added an address to the suppression list"),
});

const inboxIdSchema = z.string().regex(/^\d{1,15}$/, "must be the id of an inbox message");
export const inboxMessageParamsSchema = personParamsSchema.extend({ id: inboxIdSchema });
export const inboxQuerySchema = pageQuerySchema.extend({ unread: z.stringbool().optional().describe("Only unread") });
export const markRequestSchema = z.strictObject({
  ids: z.array(inboxIdSchema).max(MAX_IDS).optional().describe("By default, all"),
  read: z.boolean().default(true),
});
export const unreadSchema = z.object({ unread: z.int().describe("In the whole inbox") });
export const inboxSchema = pageOf(
  z
    .object({
      id: z.string(),
      delivery: z.string(),
      title: z.string().optional(),
      body: z.string(),
      image: z.string().optional(),
      url: z.string().optional(),
      data: attributesSchema.optional(),
      created_at: timeSchema,
      read_at: timeSchema.nullable(),
    })
    .meta({ id: "InboxMessage" }),
).extend(unreadSchema.shape);
