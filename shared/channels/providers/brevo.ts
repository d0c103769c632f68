import { z } from "zod";
import { DELIVERY_TAG } from "../email/delivery-tag.js";
import type { EventSource } from "../provider-type.js";
import { webhookPassword } from "../setting-fields.js";

const eventSettings = z.strictObject({ webhook_secret: webhookPassword });

/** Mail goes to Brevo by SMTP, so it has events and is no type of provider. */
export const brevoEvents: EventSource<typeof eventSettings> = {
  settings: eventSettings,
  smtpHeaders: (id) => ({ "X-Mailin-custom": `${DELIVERY_TAG}:${id}` }),
  reader: async ({ webhook_secret }) => (await import("../email/brevo-events.js")).brevoCallbacks(webhook_secret),
};
