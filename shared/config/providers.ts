import { fallbackFault } from "../channels/fallbacks.js";
import type { ProviderPlugins } from "../channels/provider.js";
import { BUILT_IN_TYPES, channelsOf, type ProviderSettings } from "../channels/settings.js";
import type { SchemaIssue } from "../core/schema-issues.js";
import { closestName } from "../core/suggest.js";
import { type Channel, CHANNELS } from "../core/vocabulary.js";
import type { Settings } from "./settings.js";
import type { Project } from "./types.js";

type Routing = Pick<Project, "providers" | "defaultProviders">;

/** Adds the providers that need no settings, and picks each channel's default. */
export function routingOf(settings: Settings, plugins: ProviderPlugins): Routing {
  const providers: Record<string, ProviderSettings> = { ...settings.providers };
  const firstFor = (channel: Channel): string | undefined =>
    Object.entries(providers).find(
      ([, provider]) => provider.type !== "outbox" && channelsOf(provider, plugins).includes(channel),
    )?.[0];

  if (!firstFor("in_app")) providers.in_app ??= { type: "in_app" };
  if (Object.values(settings.default_providers).includes("outbox")) providers.outbox ??= { type: "outbox" };

  const defaultProviders = { ...settings.default_providers };
  for (const channel of CHANNELS) {
    const first = firstFor(channel);
    if (first && channel !== "push") defaultProviders[channel] ??= first;
  }
  return { providers, defaultProviders };
}

export function routingIssues({ providers, defaultProviders }: Routing, plugins: ProviderPlugins): SchemaIssue[] {
  const issues: SchemaIssue[] = [];
  const report = (at: string[], fault: string, hint?: string): void =>
    void issues.push({ code: "invalid_value", at, message: `${at.join(".")} ${fault}`, hint });

  const types = [...BUILT_IN_TYPES, ...Object.keys(plugins)];
  for (const [name, { type }] of Object.entries(providers)) {
    if (!types.includes(type)) report(["providers", name, "type"], "is no kind of provider", suggest(type, types));
    const fault = fallbackFault(providers, name, plugins);
    if (fault) report(["providers", name, "fallback"], fault);
    if (name === "push" || (name === "outbox" && type !== "outbox")) {
      report(["providers", name], "has a name that Dearly uses itself", "Choose another name.");
    }
  }

  for (const channel of CHANNELS) {
    const name = defaultProviders[channel];
    if (name === undefined) continue;
    const at = ["default_providers", channel];
    const provider = Object.hasOwn(providers, name) ? providers[name] : undefined;
    if (!provider) report(at, "names no provider", suggest(name, [...Object.keys(providers), "outbox"]));
    else if (!channelsOf(provider, plugins).includes(channel)) report(at, `names a provider that has no ${channel}`);
  }
  return issues;
}

function suggest(written: string, known: string[]): string {
  const meant = closestName(written, known);
  return meant ? `Did you mean ${meant}?` : `The choices are ${known.join(", ")}.`;
}
