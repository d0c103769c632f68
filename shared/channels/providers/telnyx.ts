import { z } from "zod";
import type { ProviderType } from "../provider-type.js";
import { httpApi, phoneOrName, text, token } from "../setting-fields.js";

const settings = z
  .strictObject({
    type: z.literal("telnyx"),
    api_key: token,
    from: phoneOrName.optional(),
    messaging_profile_id: text.optional(),
    webhook_key: z
      .string()
      .trim()
      .regex(/^[A-Za-z0-9+/]{43}=$/, "Copy the account's public key, which is 44 characters of base64")
      .optional()
      .describe("The account's public key, which checks the signatures of webhooks."),
    ...httpApi,
  })
  .refine((given) => given.from ?? given.messaging_profile_id, "Give from or messaging_profile_id");

export const telnyx: ProviderType<typeof settings> = {
  label: "Telnyx",
  settings,
  channels: ["sms"],
  defaultSender: (given) => given.from ?? given.messaging_profile_id,
  create: async (given, deps, name) => (await import("../sms/telnyx.js")).telnyxProvider(name, given, deps),
  callbacks(given, name) {
    const key = given.webhook_key;
    return key
      ? { telnyx: async () => (await import("../sms/telnyx-callbacks.js")).telnyxCallbacks(name, given, key) }
      : {};
  },
};
