import { z } from "zod";
import { withDeadline } from "../core/deadline.js";
import { DAY, MINUTE } from "../core/duration.js";
import { DearlyError, messageOf } from "../core/errors.js";
import type { HandOffResult, Provider, ProviderPlugin } from "./provider.js";
import { blamesRecipient } from "./refusal-words.js";
import { oneLine, WITHDRAWN } from "./results.js";
import { platformsOf, type ProviderSettings } from "./settings.js";

const DEFAULT_CONCURRENCY = 10;
/** Without a limit, a send that never settles would keep its delivery `sending` and its worker from stopping. */
const TIMEOUT_MS = 2 * MINUTE;

const reply = z.string().transform(oneLine);
const wait = z
  .number()
  .nonnegative()
  .transform((ms) => Math.min(ms, DAY));
const scope = <Name extends string>(name: Name) => z.literal(name).optional().catch(undefined);
const resultSchema = z.discriminatedUnion("outcome", [
  z.object({
    outcome: z.literal("sent"),
    reply: reply.optional(),
    providerMessageId: reply.optional(),
    deadCopies: z.array(z.object({ address: z.string(), reply })).optional(),
  }),
  z.object({ outcome: z.literal("retry"), reply, retryAfterMs: wait.optional() }),
  z.object({ outcome: z.literal("stop"), reply, retryAfterMs: wait.optional(), scope: scope("sender") }),
  z.object({
    outcome: z.literal("fail"),
    reply,
    reason: z.enum(["rejected", "invalid_address", "too_large"]).default("rejected"),
    scope: scope("recipient"),
  }),
  z.object({
    outcome: z.literal("suppress"),
    reply,
    cause: z.enum(["hard_bounce", "opted_out"]).default("hard_bounce"),
  }),
  z.object({ outcome: z.literal("uncertain"), reply }),
]);

/** Holds a plugin's sender to the promises of a provider, whatever it returns or throws. */
export async function pluginProvider(plugin: ProviderPlugin, settings: ProviderSettings): Promise<Provider> {
  const sender = await asConfigError(() => plugin.create(settings));
  if (typeof sender?.send !== "function") {
    throw new DearlyError(
      "invalid_config",
      `create() of the ${settings.type} plugin should return { send(envelope) }.`,
    );
  }
  return {
    channels: plugin.channels,
    platforms: platformsOf(settings, { [settings.type]: plugin }),
    concurrency: settings.concurrency ?? DEFAULT_CONCURRENCY,

    async send(envelope, begin) {
      if (!(await begin())) return WITHDRAWN;
      try {
        return checked(await withDeadline("send()", TIMEOUT_MS, sender.send(envelope)));
      } catch (error) {
        return { outcome: "uncertain", reply: oneLine(`The plugin threw: ${messageOf(error)}`) };
      }
    },

    ...(sender.verify && {
      async verify() {
        await asConfigError(() => sender.verify?.());
      },
    }),

    async close() {
      await sender.close?.();
    },
  };
}

function checked(returned: unknown): HandOffResult {
  const result = resultSchema.safeParse(returned ?? { outcome: "sent" });
  if (result.success) {
    const { data } = result;
    return data.outcome === "fail" && blamesRecipient(data.reply) ? { ...data, scope: "recipient" } : data;
  }
  return { outcome: "uncertain", reply: oneLine(`The plugin's result is not valid: ${z.prettifyError(result.error)}`) };
}

async function asConfigError<Result>(call: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await call();
  } catch (cause) {
    throw new DearlyError("invalid_config", messageOf(cause), { cause });
  }
}
