import type { ProviderPlugins } from "./provider.js";
import { channelsOf, platformsOf, typeOf, type ProviderSettings } from "./settings.js";

type Providers = Readonly<Record<string, ProviderSettings>>;

/** A provider, its fallback, that one's fallback, and so on. It ends before any name would come again. */
export function fallbackChain(providers: Providers, first: string): string[] {
  const chain = [first];
  for (let name = providers[first]?.fallback; name && !chain.includes(name); name = providers[name]?.fallback) {
    chain.push(name);
  }
  return chain;
}

/** The pauses that make deliveries wait: those of providers that have no fallback which works. */
export function withoutCovered<Pause extends { name: string }>(
  providers: Providers,
  pauses: readonly Pause[],
): Pause[] {
  const isPaused = (provider: string): boolean => pauses.some(({ name }) => name === provider);
  return pauses.filter(({ name }) => fallbackChain(providers, name).every(isPaused));
}

/** Why a provider's fallback cannot stand in for it, if it cannot. */
export function fallbackFault(providers: Providers, name: string, plugins: ProviderPlugins): string | undefined {
  const own = providers[name];
  if (!own?.fallback) return undefined;
  const other = Object.hasOwn(providers, own.fallback) ? providers[own.fallback] : undefined;
  if (own.fallback === "outbox" || other?.type === "outbox")
    return "names the outbox, where messages would count as sent";
  if (!other)
    return `names no provider. The choices are ${Object.keys(providers)
      .filter((one) => one !== name)
      .join(", ")}`;

  const chain = fallbackChain(providers, name);
  if (providers[chain.at(-1) ?? name]?.fallback === name) return `makes a loop: ${[...chain, name].join(" -> ")}`;
  const channel = channelsOf(own, plugins).find((one) => !channelsOf(other, plugins).includes(one));
  if (channel) return `names a provider that has no ${channel}`;
  const platform = platformsOf(own, plugins).find((one) => !platformsOf(other, plugins).includes(one));
  if (platform) return `names a provider that does not reach ${platform} devices`;
  const areStrangers = typeOf(own)?.platforms && typeOf(other)?.platforms && own.type !== other.type;
  return areStrangers
    ? `names a provider of type ${other.type}, which cannot use the tokens of ${own.type}`
    : undefined;
}
