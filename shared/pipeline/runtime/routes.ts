import { channelsOf, platformsOf, reaches, type ProviderSettings } from "../../channels/settings.js";
import type { Project } from "../../config/project.js";
import { DearlyError } from "../../core/errors.js";
import type { Channel, Device } from "../../core/vocabulary.js";
import type { CompiledTemplate } from "../../message/types.js";

// A route is where a batch waits: a provider's name, or one of these two.
export const OUTBOX = "outbox";
/** Each device goes to the provider for its platform. */
export const PUSH = "push";

export type Routes = Partial<Record<Channel, string>>;

/** The configured providers, and the outbox, which needs no settings. */
export function providersOf(project: Project): Map<string, ProviderSettings> {
  return new Map([[OUTBOX, { type: "outbox" }], ...Object.entries(project.providers)]);
}

export function isOutbox(project: Project, route: string): boolean {
  return providersOf(project).get(route)?.type === "outbox";
}

/** The channels asked for, in the template's order. By default, all that it has. */
export function chooseChannels(template: CompiledTemplate, asked: readonly Channel[] | undefined): Channel[] {
  const absent = asked?.find((channel) => !template.channels.includes(channel));
  if (absent) {
    const message = `The template ${template.name} has no ${absent} message. It has: ${template.channels.join(", ")}.`;
    throw new DearlyError("invalid_input", message);
  }
  return template.channels.filter((channel) => !asked?.length || asked.includes(channel));
}

/** Picks each channel's route, and refuses a send that could not go out properly. */
export function chooseRoutes(project: Project, template: CompiledTemplate, channels: readonly Channel[]): Routes {
  const routes: Routes = {};
  for (const channel of channels)
    routes[channel] = routeVia(project, channel, chooseProvider(project, template, channel));
  if (template.kind === "marketing" && routes.email && !isOutbox(project, routes.email) && !project.publicUrl) {
    throw new DearlyError(
      "invalid_config",
      `${template.name} is marketing email, so it needs an unsubscribe link that people can reach. ` +
        "Set DEARLY_PUBLIC_URL to the address at which people can reach dearly serve, such as https://mail.example.com.",
    );
  }
  return routes;
}

/** A push is never tied to one provider, since a person's devices are read when it renders. */
export function routeVia(project: Project, channel: Channel, provider: string): string {
  return channel === "push" && !isOutbox(project, provider) ? PUSH : provider;
}

/** A push waits with the provider that all of the person's devices need, so that no other provider can hold it up. */
export function pushRouteFor(project: Project, template: CompiledTemplate, devices: readonly Device[]): string {
  const needed = new Set(devices.flatMap((device) => pushProviderFor(project, template, device) ?? []));
  const [only = PUSH] = needed.size === 1 ? needed : [];
  return only;
}

function chooseProvider(project: Project, template: CompiledTemplate, channel: Channel): string {
  const able = [...providersOf(project)]
    .filter(([, settings]) => channelsOf(settings, project.plugins.providers).includes(channel))
    .map(([name]) => name);

  const named = template.providers[channel] ?? project.defaultProviders[channel];
  if (named !== undefined) {
    if (able.includes(named)) return named;
    const message = `${template.name} sends ${channel} through "${named}", which is no ${channel} provider here. Add it to dearly.yaml, or name one of: ${able.join(", ")}.`;
    throw new DearlyError("invalid_config", message);
  }

  const real = able.find((name) => !isOutbox(project, name));
  if (real !== undefined) return real;
  if (project.outbox) return OUTBOX;
  const setUp = channel === "email" ? "Set SMTP_URL" : "Add one under providers in dearly.yaml";
  throw new DearlyError(
    "invalid_config",
    `No provider sends ${channel}. ${setUp}, leave the channel out, or set outbox: true to keep its messages here.`,
  );
}

/** The provider that reaches a device: the one that the template or project prefers, or else the first. */
export function pushProviderFor(project: Project, template: CompiledTemplate, device: Device): string | undefined {
  return [template.providers.push, project.defaultProviders.push, ...Object.keys(project.providers)].find((name) => {
    const settings = name === undefined ? undefined : project.providers[name];
    return settings && reaches(settings, device, project.plugins.providers);
  });
}

/** The providers that a route's messages go through. */
export function providersOn(project: Project, route: string): string[] {
  if (route !== PUSH) return [route];
  return Object.entries(project.providers)
    .filter(([, settings]) => settings.type !== "outbox" && platformsOf(settings, project.plugins.providers).length > 0)
    .map(([name]) => name);
}

/** Every route that this project's providers can serve. */
export function routesOf(project: Project): string[] {
  const direct = [...providersOf(project).keys()];
  return providersOn(project, PUSH).length > 0 ? [...direct, PUSH] : direct;
}
