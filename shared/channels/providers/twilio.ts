import { z } from "zod";
import type { ProviderType } from "../provider-type.js";
import { httpApi, phoneOrName, text } from "../setting-fields.js";

const settings = z
  .strictObject({
    type: z.literal("twilio"),
    account_sid: z.string().regex(/^AC\w+$/, 'An account SID starts with "AC"'),
    auth_token: text.describe("Also checks the signatures of callbacks."),
    api_key: z.strictObject({ sid: text, secret: text }).optional().describe("Sends in place of the auth token."),
    from: phoneOrName.optional(),
    messaging_service_sid: text.optional(),
    ...httpApi,
  })
  .refine((given) => given.from ?? given.messaging_service_sid, "Give from or messaging_service_sid");

export const twilio: ProviderType<typeof settings> = {
  label: "Twilio",
  settings,
  channels: ["sms"],
  defaultSender: (given) => given.from ?? given.messaging_service_sid,
  create: async (given, deps, name) => (await import("../sms/twilio.js")).twilioProvider(name, given, deps),
  callbacks: (given, name) => ({
    twilio: async () => (await import("../sms/twilio-callbacks.js")).twilioCallbacks(name, given),
  }),
};
