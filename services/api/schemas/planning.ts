import { z } from "zod";
import { audienceFields } from "./audiences.js";
import { attributesSchema, channelSchema, nameSchema, timeSchema } from "./common.js";
import { sendRequestSchema, sendSchema } from "./sends.js";

export const updateSendSchema = z.strictObject({
  name: z.string().max(255).optional().describe("Blank removes it"),
  at: nameSchema.optional().describe('A new time, or "now". Only for a send that has not begun'),
  latest: z.boolean().optional().describe("Give all that still waits the template as it is now"),
});

const draftTestSchema = z
  .strictObject({ percent: z.number(), pick_after: nameSchema, by: z.enum(["clicks", "opens"]) })
  .partial()
  .describe("As in a send");

export const draftRequestSchema = sendRequestSchema
  .pick({ name: true, channels: true, trigger: true, at: true, versus: true })
  .extend({
    template: nameSchema.optional(),
    filter: audienceFields.filter,
    upload: audienceFields.upload,
    test: draftTestSchema.optional(),
  });

export const draftSchema = z
  .object({
    id: z.string(),
    name: z.string().optional(),
    template: z.string().optional(),
    channels: z.array(channelSchema).optional(),
    trigger: attributesSchema.optional(),
    filter: attributesSchema.optional(),
    upload: z.looseObject({ id: z.string() }).optional().describe("The file itself lasts a day"),
    at: z.string().optional(),
    versus: z.array(z.string()).optional(),
    test: draftTestSchema.optional(),
    updated_at: timeSchema,
  })
  .meta({ id: "SendDraft" });

export const repeatsSchema = z.object({
  audience: z.string().describe("The file's name, or the filter as someone would write it"),
  reached: z.int().describe("How many of those sampled had the template in the last day, or wait for it"),
  sampled: z.int().describe("How many were looked up, which is a thousand at most. 0 where none was reached"),
  earlier: sendSchema.nullable().describe("The send that reached most of them"),
});

export const templateUseSchema = z.object({
  template: z.string(),
  campaigns: z.array(z.string()).describe("Active campaigns, which take an edit as soon as it is saved"),
  sends: z.array(sendSchema).describe("Scheduled and paused sends, which keep their version until they are updated"),
});

export type SendDraft = z.infer<typeof draftSchema>;
export type Repeats = z.infer<typeof repeatsSchema>;
export type TemplateUse = z.infer<typeof templateUseSchema>;
