import { z } from "zod";
import { durationSchema, MINUTE } from "../../core/duration.js";
import type { ProviderType } from "../provider-type.js";
import { httpApi, token } from "../setting-fields.js";

const settings = z.strictObject({
  type: z.literal("expo"),
  api_key: token.optional().describe("An access token, for a project that has enhanced push security on."),
  receipts_after: durationSchema.optional().describe("When to ask how a push fared. By default, after 15 minutes."),
  ...httpApi,
});

export const expo: ProviderType<typeof settings> = {
  label: "Expo",
  settings,
  channels: ["push"],
  platforms: () => ["ios", "android"],
  tokenForm: /^Expo(nent)?PushToken\[.*\]$/,
  receiptsAfterMs: (given) => given.receipts_after ?? 15 * MINUTE,
  create: async (given) => (await import("../push/expo.js")).expoProvider(given),
};
