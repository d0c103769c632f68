import { z } from "zod";
import type { ProviderType } from "../provider-type.js";
import { httpUrl, remote, webhookSecretsSchema } from "../setting-fields.js";

const settings = z.strictObject({
  type: z.literal("webhook"),
  url: httpUrl.optional().describe("Used when the template gives none."),
  secret: webhookSecretsSchema,
  headers: z.record(z.string(), z.string()).optional().describe("Sent only to the origin of url."),
  ...remote,
});

export const webhook: ProviderType<typeof settings> = {
  label: "Webhook",
  settings,
  channels: ["webhook"],
  create: async (given, deps) => (await import("../webhook.js")).webhookProvider(given, deps),
};
