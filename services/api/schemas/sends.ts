import { z } from "zod";
import { durationSchema } from "../../../shared/core/duration.js";
import { MESSAGE_KINDS } from "../../../shared/core/vocabulary.js";
import { audienceFields } from "./audiences.js";
import {
  attributesSchema,
  base64Schema,
  channelSchema,
  countsSchema,
  nameSchema,
  pageQuerySchema,
  problemSchema,
  rejectedRowsSchema,
  timeSchema,
} from "./common.js";
import { gallerySchema } from "./gallery.js";
import { testFields } from "./reports.js";
import { templateRefSchema } from "./templates.js";

const attachmentSchema = z
  .strictObject({
    filename: nameSchema,
    content_type: nameSchema.optional(),
    content: base64Schema,
  })
  .meta({ id: "Attachment" });

export const sendRequestSchema = z.strictObject({
  template: templateRefSchema,
  name: nameSchema.optional().describe("What lists call it. Recipients never see it"),
  ...audienceFields,
  trigger: attributesSchema.optional().describe("Data that all recipients share"),
  channels: z.array(channelSchema).min(1).optional().describe("By default, every channel that the template has"),
  attachments: z.array(attachmentSchema).max(20).optional(),
  at: nameSchema.optional().describe('An instant, or a time with no zone ("2027-03-01 09:00") for each person\'s own'),
  expires_after: durationSchema.optional().describe('How long after it is due it is worth sending, such as "2h"'),
  allow_many_requests: z
    .boolean()
    .optional()
    .describe("Lets a preflight make over 100 requests to the template's feeds"),
  ...testFields,
  preflight: z
    .boolean()
    .optional()
    .describe("If any delivery would fail, or no one has an address, answer 422 and store nothing"),
});

export const sendHeadersSchema = z.looseObject({
  "idempotency-key": nameSchema.optional().describe("The same key returns the first send"),
});

export const sendSchema = z
  .object({
    id: z.string(),
    name: z.string().nullable(),
    template: z.string(),
    version: z.int(),
    later_versions: z.array(z.int()).describe("Those that a retry or an update gave to some of its deliveries"),
    versus: z.array(z.string()).optional().describe("In a test, the templates that its own is compared with"),
    kind: z.enum(MESSAGE_KINDS),
    channels: z.array(channelSchema),
    providers: z.partialRecord(channelSchema, z.string()),
    audience: z.string(),
    where: z.string().nullable().describe("The audience's filter, unless it names particular people"),
    campaign: z.string().nullable(),
    state: z.enum(["scheduled", "running", "paused", "cancelled", "done"]),
    counts: countsSchema,
    rejected_rows: rejectedRowsSchema,
    warnings: z.array(z.string()),
    paused_providers: z
      .array(
        z.object({
          name: z.string(),
          sender: z.string().optional().describe("Set where only this sender is held"),
          reason: z.string(),
          paused_at: timeSchema,
        }),
      )
      .describe("Providers that a running send waits for. Empty in a list"),
    held: z.int().describe("Queued deliveries that are held for data. 0 in a list"),
    waiting_for: z.array(z.string()).describe("The keys that those lack"),
    created_at: timeSchema,
    at: z.string().nullable().describe("The time to send at, as it was written"),
    scheduled_at: timeSchema.nullable(),
    next_due_at: timeSchema.nullable(),
    last_due_at: timeSchema.nullable(),
  })
  .meta({ id: "Send" });

export const sendsQuerySchema = pageQuerySchema.extend({
  campaign: nameSchema.optional(),
  template: nameSchema.optional(),
  tests: z.enum(["only", "none"]).optional().describe("Test sends alone, or none of them"),
});

export const causeSchema = z
  .object({
    status: z.enum(["failed", "skipped", "uncertain"]),
    code: z.string(),
    path: z.string().nullable(),
    count: z.int(),
    problem: problemSchema.nullable(),
    examples: z.array(
      z.object({
        line: z.int().nullable(),
        channel: channelSchema,
        to: z.string().nullable(),
        attributes: attributesSchema.optional().describe("In a preflight. Pass it to /v1/preview"),
        trigger: attributesSchema.optional().describe("In a preflight: the row's own trigger data"),
        delivery: z.string().optional().describe("In a send"),
      }),
    ),
  })
  .meta({ id: "Cause" });

export const preflightSchema = z
  .object({
    counts: z.object({ ready: z.int(), failed: z.int(), skipped: z.int() }),
    recipients: z.int(),
    groups: z.array(causeSchema).describe("Failures, largest first"),
    skips: z.array(causeSchema),
    fallbacks: z.array(z.object({ path: z.string(), count: z.int() })),
    ...gallerySchema.partial().shape,
    sms_segments: z.int(),
    feed_requests: z.int().optional().describe("How many requests the audience takes, if the template has feeds"),
    rejected_rows: rejectedRowsSchema,
    warnings: z.array(z.string()),
  })
  .meta({ id: "Preflight" });

export const sendTimelineSchema = z.object({
  items: z
    .array(z.object({ at: timeSchema, sent: z.int(), failed: z.int(), skipped: z.int(), uncertain: z.int() }))
    .describe("How many deliveries ended in each stretch of time, oldest first"),
});

export const retryRequestSchema = z.strictObject({
  to: audienceFields.to.describe("Fixed rows, matched to the failed deliveries"),
  upload: audienceFields.upload,
  trigger: attributesSchema.optional(),
  uncertain: z.boolean().optional().describe("Also send again what may have arrived"),
  latest: z.boolean().optional().describe("Use the template as it is now"),
  delivery: nameSchema.optional().describe("Retry only this one"),
});

export const retriedSchema = sendSchema.extend({ retried: z.int().describe("Deliveries that were queued again") });

export type SendRequest = z.input<typeof sendRequestSchema>;
export type Send = z.infer<typeof sendSchema>;
export type Cause = z.infer<typeof causeSchema>;
export type Preflight = z.infer<typeof preflightSchema>;
export type SendTimeline = z.infer<typeof sendTimelineSchema>;
export type RetryRequest = z.input<typeof retryRequestSchema>;
