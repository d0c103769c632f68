import { z } from "zod";
import { DELIVERY_TAG } from "../email/delivery-tag.js";
import type { EventSource, ProviderType } from "../provider-type.js";
import { emailDomain, httpApi, token } from "../setting-fields.js";

const eventSettings = z.strictObject({ webhook_secret: token.describe("The account's HTTP webhook signing key.") });

export const mailgunEvents: EventSource<typeof eventSettings> = {
  settings: eventSettings,
  smtpHeaders: (id) => ({ "X-Mailgun-Variables": JSON.stringify({ [DELIVERY_TAG]: id }) }),
  reader: async ({ webhook_secret }) => (await import("../email/mailgun-events.js")).mailgunCallbacks(webhook_secret),
};

const settings = z.strictObject({
  type: z.literal("mailgun"),
  api_key: token,
  domain: z.hostname().describe("The sending domain, as Mailgun lists it."),
  ...eventSettings.partial().shape,
  ...emailDomain,
  ...httpApi,
});

export const mailgun: ProviderType<typeof settings> = {
  label: "Mailgun",
  settings,
  channels: ["email"],
  domainRecords: ({ domain }) => ({ spfDomain: domain, spfInclude: "mailgun.org", dkimDomain: domain }),
  create: async (given) => (await import("../email/mailgun.js")).mailgunProvider(given),
  callbacks: ({ webhook_secret }) =>
    webhook_secret ? { mailgun: () => mailgunEvents.reader({ webhook_secret }) } : {},
};
