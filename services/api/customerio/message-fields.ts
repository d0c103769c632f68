import { z } from "zod";
import type { Attachment } from "../../../shared/core/messages.js";
import type { Channel } from "../../../shared/core/vocabulary.js";
import type { FieldOverrides } from "../../../shared/message/inline.js";
import { attributesSchema, base64Schema, idSchema, nameSchema, orAbsent } from "../schemas/common.js";
import { secondsSchema } from "../schemas/people.js";
import { personIdentifiersSchema } from "./identifiers.js";

/** Some clients send every field, with an empty text for those that are unset. */
const text = z
  .string()
  .nullish()
  .transform((given) => given || undefined);

/** To ignore one of these would be to do something other than what was asked. */
export function unsupported(instead: string): z.ZodOptional<z.ZodUnknown> {
  return z
    .unknown()
    .refine((given) => !given, `is not supported by Dearly. ${instead}`)
    .optional();
}

export const messageSchema = z.object({
  identifiers: personIdentifiersSchema,
  transactional_message_id: z.preprocess((given) => (given === "" ? undefined : given), orAbsent(idSchema)),
  message_data: attributesSchema.nullish(),
  send_at: secondsSchema.nullish(),
  language: text,
  send_to_unsubscribed: z.boolean().nullish(),
  tracked: z.boolean().nullish().catch(undefined),
  to: text,
  queue_draft: unsupported("Leave it out to send the message, or use /v1/preview"),
  disable_message_retention: unsupported("Leave it out, and limit how long data is kept with retention in dearly.yaml"),

  from: text,
  subject: text,
  body: text,
  body_plain: text,
  preheader: text,
  reply_to: text,
  cc: text,
  bcc: text,
  headers: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).nullish(),
  attachments: z.record(nameSchema, base64Schema).nullish(),

  title: text,
  message: text,
  image_url: text,
  link: text,
  sound: text,
  custom_data: attributesSchema.nullish(),
  custom_payload: unsupported("Use title, message and custom_data"),
  custom_device: unsupported("Add the device to the person first"),
});

export type Message = z.output<typeof messageSchema>;

/** The fields that replace the template's. None when the call leaves the template as it is. */
export function overridesOf(channel: Channel, message: Message): FieldOverrides | undefined {
  const { from, subject, body, body_plain, preheader, reply_to, cc, bcc, title, sound } = message;
  const headers = Object.keys(message.headers ?? {}).length > 0 ? message.headers : undefined;
  const byChannel: FieldOverrides = {
    email: { from, subject, html: body, text: body_plain, preheader, reply_to, cc, bcc, headers: headers ?? undefined },
    push: {
      title,
      body: message.message,
      image: message.image_url,
      url: message.link,
      sound,
      data: message.custom_data ?? undefined,
    },
  };
  const fields = byChannel[channel];
  return Object.values(fields ?? {}).some((field) => field !== undefined) ? { [channel]: fields } : undefined;
}

export function attachmentsOf({ attachments }: Message): Attachment[] {
  return Object.entries(attachments ?? {}).map(([filename, base64]) => ({
    filename,
    content: Buffer.from(base64, "base64"),
  }));
}
