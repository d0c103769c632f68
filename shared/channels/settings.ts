import { z } from "zod";
import { DearlyError } from "../core/errors.js";
import { DEVICE_PLATFORMS, type Channel, type Device, type DevicePlatform } from "../core/vocabulary.js";
import type { ProviderType } from "./provider-type.js";
import type { ProviderPlugins } from "./provider.js";
import { PROVIDER_TYPES } from "./providers/index.js";
import { smtp } from "./providers/smtp.js";
import { common } from "./setting-fields.js";

export { webhookSecretsSchema } from "./setting-fields.js";

const [first, ...others] = PROVIDER_TYPES;

/** JSON Schema is generated from this. */
export const builtInSettingsSchema = z.discriminatedUnion("type", [
  first.settings,
  ...others.map(({ settings }) => settings),
]);
const pluginSettingsSchema = z.looseObject({ type: z.string(), ...common });

export type BuiltInSettings = z.output<typeof builtInSettingsSchema>;
export type SettingsOf<Type extends BuiltInSettings["type"]> = Extract<BuiltInSettings, { type: Type }>;
export type ProviderSettings = BuiltInSettings | z.output<typeof pluginSettingsSchema>;

const TYPES = new Map<string, ProviderType>(PROVIDER_TYPES.map((type) => [type.settings.shape.type.value, type]));
const TOKEN_FORMS = PROVIDER_TYPES.flatMap(({ tokenForm }) => tokenForm ?? []);

export const BUILT_IN_TYPES = [...TYPES.keys()];

/** The description whose functions take these settings. Undefined for a plugin's provider. */
export function typeOf(settings: ProviderSettings | undefined): ProviderType | undefined {
  return settings && TYPES.get(settings.type);
}

export function hasType<Type extends BuiltInSettings["type"]>(
  settings: ProviderSettings | undefined,
  type: Type,
): settings is SettingsOf<Type> {
  return settings?.type === type;
}

/** One entry under `providers`. A plain union would blur a built-in type's errors with those of a plugin's. */
export const providerSettingsSchema = z
  .looseObject({ type: z.string({ error: `Give the provider a type: ${BUILT_IN_TYPES.join(", ")}, or a plugin's` }) })
  .transform((settings, context): ProviderSettings => {
    const schema = BUILT_IN_TYPES.includes(settings.type) ? builtInSettingsSchema : pluginSettingsSchema;
    const result = schema.safeParse(settings);
    for (const issue of result.error?.issues ?? []) context.addIssue({ ...issue });
    return result.data ?? z.NEVER;
  });

/** The channels that a provider carries. None, when its type is unknown. */
export function channelsOf(settings: ProviderSettings, plugins: ProviderPlugins = {}): readonly Channel[] {
  return (typeOf(settings) ?? plugins[settings.type])?.channels ?? [];
}

/** The devices that a push provider reaches. */
export function platformsOf(settings: ProviderSettings, plugins: ProviderPlugins = {}): readonly DevicePlatform[] {
  if (!channelsOf(settings, plugins).includes("push")) return [];
  return typeOf(settings)?.platforms?.(settings) ?? plugins[settings.type]?.platforms ?? DEVICE_PLATFORMS;
}

/** Whether a push provider can send to a device. A plugin and the outbox take tokens of any form. */
export function reaches(settings: ProviderSettings, { platform, token }: Device, plugins?: ProviderPlugins): boolean {
  if (!platformsOf(settings, plugins).includes(platform)) return false;
  const type = typeOf(settings);
  return !type?.platforms || type.tokenForm === TOKEN_FORMS.find((form) => form.test(token));
}

/** Reads an SMTP URL, whose query may hold other settings. No error repeats the URL, since it holds a password. */
export function smtpSettingsFromUrl(written: string): SettingsOf<"smtp"> {
  const url = URL.parse(written.trim());
  if (!url?.hostname || !/^smtps?:$/.test(url.protocol) || url.pathname.length > 1 || url.hash) {
    throw new DearlyError(
      "invalid_config",
      "The SMTP URL should look like smtp://user:password@host:587 or smtps://host:465. " +
        "In a password, write / as %2F, # as %23 and ? as %3F.",
    );
  }
  const result = smtp.settings.safeParse({
    ...(url.protocol === "smtps:" && { secure: true }),
    ...Object.fromEntries(url.searchParams),
    type: "smtp",
    host: url.hostname.replace(/^\[(.*)\]$/, "$1"),
    port: url.port || undefined,
    user: percentDecoded(url.username) || undefined,
    password: percentDecoded(url.password) || undefined,
  });
  if (result.success) return result.data;
  const faults = result.error.issues.map((issue) => [...issue.path, issue.message].join(": "));
  throw new DearlyError("invalid_config", `The SMTP URL is wrong. ${faults.join(". ")}.`);
}

const CONNECTION_KEYS = /^(url|host|port|user|password|oauth|secure|require_tls|verify_certificate|ca|client_name)$/;

/** The settings that still hold when a URL names another server. */
export function withoutConnection(settings: SettingsOf<"smtp">): Partial<SettingsOf<"smtp">> {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => !CONNECTION_KEYS.test(key)));
}

function percentDecoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    // The password holds a percent sign of its own.
    return part;
  }
}
