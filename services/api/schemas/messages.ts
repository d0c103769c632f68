import { z } from "zod";
import { attributesSchema, problemSchema } from "./common.js";

const text = z.string().optional();
const mailboxes = z.array(z.string());
const bytes = z.int();
const headers = z.record(z.string(), z.string()).optional();

export const messagesSchema = z
  .object({
    email: z
      .object({
        from: z.string(),
        reply_to: mailboxes,
        cc: mailboxes,
        bcc: mailboxes,
        subject: z.string(),
        preheader: text,
        headers,
        html: text,
        text: z.string(),
        bytes: bytes.describe("Of the HTML"),
      })
      .optional(),
    sms: z
      .object({
        body: z.string(),
        encoding: z.string(),
        segments: z.int(),
        sender: text,
        media_url: text,
        forced_by: text.describe("The first character that GSM-7 lacks"),
      })
      .optional(),
    push: z
      .object({
        title: text,
        subtitle: text,
        body: text,
        image: text,
        url: text,
        badge: z.number().optional(),
        sound: text,
        data: attributesSchema.optional(),
        live_activity: attributesSchema.optional(),
        bytes,
      })
      .optional(),
    webhook: z.object({ url: text, headers, body: z.unknown(), bytes }).optional(),
    in_app: z
      .object({ title: text, body: z.string(), image: text, url: text, data: attributesSchema.optional() })
      .optional(),
  })
  .meta({ id: "Messages" });

export const previewSchema = z
  .object({
    ok: z.boolean(),
    messages: messagesSchema.describe("Each channel that rendered"),
    problems: z.array(problemSchema),
    warnings: z.array(problemSchema),
    skips: z.array(problemSchema).optional().describe("The channels that the template skips, with why and where"),
  })
  .meta({ id: "Preview" });

export type Messages = z.infer<typeof messagesSchema>;
export type Preview = z.infer<typeof previewSchema>;
