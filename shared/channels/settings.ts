import { z } from "zod";
import { durationSchema } from "../core/duration.js";
import { DearlyError } from "../core/errors.js";
import { CHANNELS, DEVICE_PLATFORMS, type Channel, type DevicePlatform } from "../core/vocabulary.js";
import { isSecureUrl } from "./loopback.js";
import type { ProviderPlugins } from "./provider.js";

// A value that comes from the environment is text, so numbers and switches may be written as text.
const flag = z.union([z.boolean(), z.stringbool()], { error: "Write true or false" });
const text = z.string().min(1, "This is empty. If it comes from an environment variable, set that variable");
const keyText = text.describe("The key in PEM form, or the path of its file.");
const httpUrl = z.url({ protocol: /^https?$/, error: "Write a whole URL, such as https://example.com/hooks" });

const baseUrl = httpUrl
  .refine(isSecureUrl, "Use https. Plain http is allowed only on this machine")
  .describe("Replaces the service's address, for a region, a proxy or a test server.");

const webhookSecret = z.string().regex(/^whsec_[A-Za-z0-9+/]{32,88}={0,2}$/, {
  error: 'Write "whsec_" and 24 to 64 random bytes in base64. Make one with: echo "whsec_$(openssl rand -base64 32)"',
});

/** One Standard Webhooks secret, or several while one replaces another. */
export const webhookSecretsSchema = z.union([webhookSecret, z.array(webhookSecret).min(1)]);

const limits = {
  rate_limit: z.coerce.number().positive().optional().describe("Messages a second, across all workers."),
  concurrency: z.coerce.number().int().min(1).max(1000).optional().describe("Hand-offs at once, in each worker."),
};
const remote = {
  ...limits,
  timeout: durationSchema.optional().describe("How long to wait for each answer."),
};

const smtp = z
  .strictObject({
    type: z.literal("smtp"),
    url: text.optional().describe("smtp://user:password@host:587 or smtps://host, in place of host and login."),
    host: text.optional(),
    port: z.coerce.number().int().min(1).max(65535).optional(),
    user: text.optional(),
    password: text.optional(),
    secure: flag.optional().describe("TLS from the first byte. The default on ports 465 and 2465."),
    require_tls: flag.optional().describe("Refuse to send without TLS. The default, except on this machine."),
    verify_certificate: flag.optional().describe("The default wherever TLS is required."),
    ca: keyText.optional().describe("A certificate authority to trust, in PEM form or as a path."),
    client_name: text.optional().describe("The name given in EHLO."),
    return_path: z.email().optional().describe("Where bounces go. By default, the From address."),
    dkim: z
      .strictObject({
        domain: z.hostname(),
        selector: z.string().regex(/^[\w.-]+$/, "A selector has letters, digits, dots and dashes only"),
        private_key: keyText,
      })
      .optional(),
    ses: z
      .strictObject({
        topic_arns: z
          .array(z.string().regex(/^arn:aws[a-z-]*:sns:[a-z0-9-]+:\d{12}:[\w.-]+$/, "Write an SNS topic's ARN"))
          .min(1),
        base_url: baseUrl.optional(),
      })
      .optional()
      .describe("The SNS topics whose bounce, complaint and delivery notifications are accepted."),
    ...remote,
  })
  .refine((settings) => (settings.url === undefined) !== (settings.host === undefined), "Give either host or url")
  .refine((settings) => !settings.user === !settings.password, "Give both user and password, or neither");

const twilio = z
  .strictObject({
    type: z.literal("twilio"),
    account_sid: z.string().regex(/^AC\w+$/, 'An account SID starts with "AC"'),
    auth_token: text.describe("Also checks the signatures of callbacks."),
    api_key: z.strictObject({ sid: text, secret: text }).optional().describe("Sends in place of the auth token."),
    from: z.string({ error: 'Put the number in quotes, as in "+15005550006"' }).min(1).optional(),
    messaging_service_sid: text.optional(),
    base_url: baseUrl.optional(),
    ...remote,
  })
  .refine((settings) => settings.from ?? settings.messaging_service_sid, "Give from or messaging_service_sid");

const fcm = z.strictObject({
  type: z.literal("fcm"),
  credentials: text.describe("The service account's JSON, or the path of its file."),
  platforms: z
    .array(z.enum(DEVICE_PLATFORMS))
    .min(1)
    .optional()
    .describe("Whose tokens are FCM's. By default, android."),
  base_url: baseUrl.optional(),
  ...remote,
});

const apns = z.strictObject({
  type: z.literal("apns"),
  team_id: text,
  key_id: text,
  private_key: keyText,
  bundle_id: text,
  environment: z.enum(["production", "sandbox"]).optional(),
  base_url: baseUrl.optional(),
  ...remote,
});

const webpush = z.strictObject({
  type: z.literal("webpush"),
  public_key: text.describe("The VAPID public key, in base64url."),
  private_key: text.describe("The VAPID private key, in base64url."),
  subject: z.string().regex(/^(mailto:|https:\/\/)\S+$/, "Write a mailto: or https: address at which to reach you"),
  ...remote,
});

const webhook = z.strictObject({
  type: z.literal("webhook"),
  url: httpUrl.optional().describe("Used when the template gives none."),
  secret: webhookSecretsSchema,
  headers: z.record(z.string(), z.string()).optional().describe("Sent only to the origin of url."),
  ...remote,
});

const inApp = z.strictObject({ type: z.literal("in_app"), ...limits });
const outbox = z.strictObject({ type: z.literal("outbox"), ...limits });

/** The providers that come with Dearly. JSON Schema is generated from this. */
export const builtInSettingsSchema = z.discriminatedUnion("type", [
  smtp,
  twilio,
  fcm,
  apns,
  webpush,
  webhook,
  inApp,
  outbox,
]);
const pluginSettingsSchema = z.looseObject({ type: z.string(), ...limits });

export type BuiltInSettings = z.output<typeof builtInSettingsSchema>;
export type SettingsOf<Type extends BuiltInSettings["type"]> = Extract<BuiltInSettings, { type: Type }>;
export type ProviderSettings = BuiltInSettings | z.output<typeof pluginSettingsSchema>;

const CHANNELS_BY_TYPE: Record<BuiltInSettings["type"], readonly Channel[]> = {
  smtp: ["email"],
  twilio: ["sms"],
  fcm: ["push"],
  apns: ["push"],
  webpush: ["push"],
  webhook: ["webhook"],
  in_app: ["in_app"],
  outbox: CHANNELS,
};

export const BUILT_IN_TYPES = Object.keys(CHANNELS_BY_TYPE);

export function isBuiltIn(settings: ProviderSettings): settings is BuiltInSettings {
  return BUILT_IN_TYPES.includes(settings.type);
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
  return isBuiltIn(settings) ? CHANNELS_BY_TYPE[settings.type] : (plugins[settings.type]?.channels ?? []);
}

/** The devices that a push provider reaches. */
export function platformsOf(settings: ProviderSettings, plugins: ProviderPlugins = {}): readonly DevicePlatform[] {
  if (hasType(settings, "fcm")) return settings.platforms ?? ["android"];
  if (hasType(settings, "apns")) return ["ios"];
  if (hasType(settings, "webpush")) return ["web"];
  if (!channelsOf(settings, plugins).includes("push")) return [];
  return plugins[settings.type]?.platforms ?? DEVICE_PLATFORMS;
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
  const result = smtp.safeParse({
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

function percentDecoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    // The password holds a percent sign of its own.
    return part;
  }
}
