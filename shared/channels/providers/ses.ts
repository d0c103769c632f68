import { z } from "zod";
import type { EventSource, ProviderType } from "../provider-type.js";
import { baseUrl, emailDomain, httpApi, text, token } from "../setting-fields.js";

const topicArns = z
  .array(z.string().regex(/^arn:aws[a-z-]*:sns:[a-z0-9-]+:\d{12}:[\w.-]+$/, "Write an SNS topic's ARN"))
  .min(1);

const eventSettings = z
  .strictObject({ topic_arns: topicArns, base_url: baseUrl.optional() })
  .describe("The SNS topics whose bounce, complaint and delivery notifications are accepted.");

export const sesEvents: EventSource<typeof eventSettings> = {
  settings: eventSettings,
  reader: async (given) => (await import("../email/ses-events.js")).sesCallbacks(given),
};

const settings = z.strictObject({
  type: z.literal("ses"),
  region: z.string().regex(/^[a-z]+(-[a-z]+)+-\d+$/, "Write a region such as eu-west-1"),
  access_key_id: token,
  secret_access_key: token,
  session_token: token.optional(),
  configuration_set: text.optional(),
  topic_arns: topicArns.optional().describe("The SNS topics whose notifications are accepted."),
  sns_url: baseUrl.optional().describe("Replaces the address of SNS, as base_url does that of SES."),
  ...emailDomain,
  ...httpApi,
});

export const ses: ProviderType<typeof settings> = {
  label: "Amazon SES",
  settings,
  channels: ["email"],
  create: async (given) => (await import("../email/ses.js")).sesProvider(given),
  callbacks: ({ topic_arns, sns_url }) =>
    topic_arns ? { ses: () => sesEvents.reader({ topic_arns, base_url: sns_url }) } : {},
};
