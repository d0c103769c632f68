import { z } from "zod";
import type { ProviderType } from "../provider-type.js";
import { remote, text } from "../setting-fields.js";

const settings = z.strictObject({
  type: z.literal("webpush"),
  public_key: text.describe("The VAPID public key, in base64url."),
  private_key: text.describe("The VAPID private key, in base64url."),
  subject: z.string().regex(/^(mailto:|https:\/\/)\S+$/, "Write a mailto: or https: address at which to reach you"),
  ...remote,
});

export const webpush: ProviderType<typeof settings> = {
  label: "Web Push",
  settings,
  channels: ["push"],
  platforms: () => ["web"],
  create: async (given, deps) => new (await import("../push/web-push.js")).WebPushProvider(given, deps),
};
