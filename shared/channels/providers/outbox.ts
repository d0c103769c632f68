import { z } from "zod";
import { CHANNELS } from "../../core/vocabulary.js";
import type { ProviderType } from "../provider-type.js";
import { common } from "../setting-fields.js";

const settings = z.strictObject({ type: z.literal("outbox"), ...common });

export const outbox: ProviderType<typeof settings> = {
  label: "Outbox",
  settings,
  channels: CHANNELS,
  create: async (given) => (await import("../outbox.js")).outboxProvider(given),
};
