import { DearlyError } from "../core/errors.js";
import { closestName } from "../core/suggest.js";
import type { Provider, ProviderDeps } from "./provider.js";
import { BUILT_IN_TYPES, typeOf, type ProviderSettings } from "./settings.js";

/** Makes a provider and checks its keys, but connects to nothing yet. Rejects with a `DearlyError`. */
export async function createProvider(name: string, settings: ProviderSettings, deps: ProviderDeps): Promise<Provider> {
  try {
    return await (typeOf(settings)?.create(settings, deps, name) ?? fromPlugin(settings, deps));
  } catch (cause) {
    if (!(cause instanceof DearlyError)) throw cause;
    throw new DearlyError(cause.code, `Provider ${name}: ${cause.message}`, { cause });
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
