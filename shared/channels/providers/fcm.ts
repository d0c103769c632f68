import { z } from "zod";
import { DEVICE_PLATFORMS } from "../../core/vocabulary.js";
import type { ProviderType } from "../provider-type.js";
import { httpApi, text } from "../setting-fields.js";

const settings = z.strictObject({
  type: z.literal("fcm"),
  credentials: text.describe("The service account's JSON, or the path of its file."),
  platforms: z
    .array(z.enum(DEVICE_PLATFORMS))
    .min(1)
    .optional()
    .describe("Whose tokens are FCM's. By default, android."),
  ...httpApi,
});

export const fcm: ProviderType<typeof settings> = {
  label: "Firebase Cloud Messaging",
  settings,
  channels: ["push"],
  platforms: ({ platforms = ["android"] }) => platforms,
  create: async (given, deps) => new (await import("../push/fcm.js")).FcmProvider(given, deps),
};
