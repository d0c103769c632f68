import { z } from "zod";
import type { ProviderType } from "../provider-type.js";
import { httpApi, keyText, text } from "../setting-fields.js";

const settings = z.strictObject({
  type: z.literal("apns"),
  team_id: text,
  key_id: text,
  private_key: keyText,
  bundle_id: text,
  environment: z.enum(["production", "sandbox"]).optional(),
  ...httpApi,
});

export const apns: ProviderType<typeof settings> = {
  label: "Apple Push Notification service",
  settings,
  channels: ["push"],
  platforms: () => ["ios"],
  create: async (given, deps) => new (await import("../push/apns.js")).ApnsProvider(given, deps),
};
