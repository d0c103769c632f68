import { z } from "zod";
import { DELIVERY_TAG } from "../email/delivery-tag.js";
import type { EventSource, ProviderType } from "../provider-type.js";
import { emailDomain, httpApi, text, token, webhookPassword } from "../setting-fields.js";

const eventSettings = z.strictObject({ webhook_secret: webhookPassword });

export const postmarkEvents: EventSource<typeof eventSettings> = {
  settings: eventSettings,
  smtpHeaders: (id) => ({ [`X-PM-Metadata-${DELIVERY_TAG}`]: id }),
  reader: async ({ webhook_secret }) => (await import("../email/postmark-events.js")).postmarkCallbacks(webhook_secret),
};

const settings = z.strictObject({
  type: z.literal("postmark"),
  api_key: token.describe("The server's API token."),
  transactional_stream: text.optional().describe("By default, outbound."),
  marketing_stream: text.optional().describe("By default, broadcast."),
  ...eventSettings.partial().shape,
  ...emailDomain,
  ...httpApi,
});

export const postmark: ProviderType<typeof settings> = {
  label: "Postmark",
  settings,
  channels: ["email"],
  create: async (given) => (await import("../email/postmark.js")).postmarkProvider(given),
  callbacks: ({ webhook_secret }) =>
    webhook_secret ? { postmark: () => postmarkEvents.reader({ webhook_secret }) } : {},
};
