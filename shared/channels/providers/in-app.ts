import { z } from "zod";
import type { ProviderType } from "../provider-type.js";
import { common } from "../setting-fields.js";

const settings = z.strictObject({ type: z.literal("in_app"), ...common });

export const inApp: ProviderType<typeof settings> = {
  label: "In-app inbox",
  settings,
  channels: ["in_app"],
  create: async (given, { inbox }) => (await import("../in-app.js")).inAppProvider(given, inbox),
};
