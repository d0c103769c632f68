import { z } from "zod";
import { HOUR } from "../../core/duration.js";
import type { EventSource, ProviderType } from "../provider-type.js";
import { emailDomain, httpApi, token } from "../setting-fields.js";

const eventSettings = z.strictObject({
  webhook_secret: token
    .regex(/^whsec_./, 'A signing secret starts with "whsec_"')
    .describe("The webhook's signing secret."),
});

export const resendEvents: EventSource<typeof eventSettings> = {
  settings: eventSettings,
  reader: async ({ webhook_secret }) => (await import("../email/resend-events.js")).resendCallbacks(webhook_secret),
};

const settings = z.strictObject({
  type: z.literal("resend"),
  api_key: token,
  ...eventSettings.partial().shape,
  ...emailDomain,
  ...httpApi,
});

export const resend: ProviderType<typeof settings> = {
  label: "Resend",
  settings,
  channels: ["email"],
  // Resend keeps a key for 24 hours. The last one is a margin for waits and clocks.
  idempotentForMs: 23 * HOUR,
  domainRecords: (_given, domain) => ({ spfDomain: `send.${domain}`, dkimSelectors: ["resend"] }),
  create: async (given) => (await import("../email/resend.js")).resendProvider(given),
  callbacks: ({ webhook_secret }) => (webhook_secret ? { resend: () => resendEvents.reader({ webhook_secret }) } : {}),
};
