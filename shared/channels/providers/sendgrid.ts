import { z } from "zod";
import { DELIVERY_TAG } from "../email/delivery-tag.js";
import type { EventSource, ProviderType } from "../provider-type.js";
import { emailDomain, httpApi, text, token } from "../setting-fields.js";

const eventSettings = z.strictObject({
  webhook_key: text.describe("The verification key of the signed event webhook."),
});

export const sendgridEvents: EventSource<typeof eventSettings> = {
  settings: eventSettings,
  smtpHeaders: (id) => ({ "X-SMTPAPI": JSON.stringify({ unique_args: { [DELIVERY_TAG]: id } }) }),
  reader: async ({ webhook_key }) => (await import("../email/sendgrid-events.js")).sendgridCallbacks(webhook_key),
};

const settings = z.strictObject({
  type: z.literal("sendgrid"),
  api_key: token,
  ...eventSettings.partial().shape,
  ...emailDomain,
  ...httpApi,
});

export const sendgrid: ProviderType<typeof settings> = {
  label: "SendGrid",
  settings,
  channels: ["email"],
  domainRecords: () => ({ dkimSelectors: ["s1", "s2"] }),
  create: async (given) => (await import("../email/sendgrid.js")).sendgridProvider(given),
  callbacks: ({ webhook_key }) => (webhook_key ? { sendgrid: () => sendgridEvents.reader({ webhook_key }) } : {}),
};
