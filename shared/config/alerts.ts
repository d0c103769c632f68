import { z } from "zod";
import { webhookSecretsSchema } from "../channels/settings.js";
import { normalizeEmail } from "../core/addresses.js";
import { httpUrl, text } from "./values.js";

export const emailAddress = text.refine(
  (written) => normalizeEmail(written),
  "must be one email address, such as ops@example.com",
);

export const alertsSchema = z.strictObject({
  email: z
    .union([emailAddress.transform((one) => [one]), z.array(emailAddress)], {
      error: "must be an email address or a list of them",
    })
    .default([])
    .describe("Who gets an email when an alert opens or resolves."),
  from: emailAddress.optional().describe("The sender of those emails. By default, the first address in email."),
  webhook: z
    .strictObject({ url: httpUrl, secret: webhookSecretsSchema.optional() })
    .optional()
    .describe("Told when an alert opens or resolves. Slack's incoming webhooks need no secret."),
});

const SHARE_HELP = "must be a percentage above 0% and up to 100%, such as 8% or 0.3%";
/** A bare number is refused, since 0.3 could mean 0.3% or 30%. */
const share = z
  .string({ error: SHARE_HELP })
  .regex(/^\s*\d{1,3}(\.\d{1,6})?\s*%\s*$/, SHARE_HELP)
  .transform((written) => Number.parseFloat(written) / 100)
  .refine((value) => value > 0 && value <= 1, SHARE_HELP);

export const brakeSchema = z.strictObject({
  bounces: share.optional().describe("The share of a day's messages that may bounce, such as 8%."),
  complaints: share.optional().describe("The share that may lead to a complaint, such as 0.3%."),
});
