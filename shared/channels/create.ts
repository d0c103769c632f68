import { DearlyError } from "../core/errors.js";
import { closestName } from "../core/suggest.js";
import type { Provider, ProviderDeps } from "./provider.js";
import { BUILT_IN_TYPES, isBuiltIn, type BuiltInSettings, type ProviderSettings } from "./settings.js";

/** Makes a provider and checks its keys, but connects to nothing yet. Rejects with a `DearlyError`. */
export async function createProvider(name: string, settings: ProviderSettings, deps: ProviderDeps): Promise<Provider> {
  try {
    return await (isBuiltIn(settings) ? builtIn(name, settings, deps) : fromPlugin(settings, deps));
  } catch (cause) {
    if (!(cause instanceof DearlyError)) throw cause;
    throw new DearlyError(cause.code, `Provider ${name}: ${cause.message}`, { cause });
  }
}

/** Each is loaded when first used, so that a project pays only for the providers that it has. */
async function builtIn(name: string, settings: BuiltInSettings, deps: ProviderDeps): Promise<Provider> {
  switch (settings.type) {
    case "smtp":
      return new (await import("./email/smtp.js")).SmtpProvider(settings, deps);
    case "twilio":
      return (await import("./sms/twilio.js")).twilioProvider(name, settings, deps);
    case "fcm":
      return new (await import("./push/fcm.js")).FcmProvider(settings, deps);
    case "apns":
      return new (await import("./push/apns.js")).ApnsProvider(settings, deps);
    case "webpush":
      return new (await import("./push/web-push.js")).WebPushProvider(settings, deps);
    case "webhook":
      return (await import("./webhook.js")).webhookProvider(settings, deps);
    case "in_app":
      return (await import("./in-app.js")).inAppProvider(settings, deps.inbox);
    case "outbox":
      return (await import("./outbox.js")).outboxProvider(settings);
  }
}

async function fromPlugin(settings: ProviderSettings, { plugins = {} }: ProviderDeps): Promise<Provider> {
  const plugin = Object.hasOwn(plugins, settings.type) ? plugins[settings.type] : undefined;
  if (plugin) return (await import("./plugin.js")).pluginProvider(plugin, settings);
  const types = [...BUILT_IN_TYPES, ...Object.keys(plugins)];
  const meant = closestName(settings.type, types);
  const advice = meant ? `Did you mean ${meant}?` : `Use one of ${types.join(", ")}, or add a plugin that has it.`;
  throw new DearlyError("invalid_config", `there is no type "${settings.type}". ${advice}`);
}
