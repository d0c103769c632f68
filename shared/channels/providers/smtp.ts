import { z } from "zod";
import { domainOf } from "../email/address.js";
import type { EventSource, ProviderType } from "../provider-type.js";
import { dkimSelector, emailDomain, flag, keyText, remote, secureUrl, text } from "../setting-fields.js";
import { brevoEvents } from "./brevo.js";
import { mailgunEvents } from "./mailgun.js";
import { postmarkEvents } from "./postmark.js";
import { resendEvents } from "./resend.js";
import { sendgridEvents } from "./sendgrid.js";
import { sesEvents } from "./ses.js";

/** The services that may be behind an SMTP server. Each is a key of the settings. */
const EVENT_SOURCES = {
  ses: sesEvents,
  sendgrid: sendgridEvents,
  postmark: postmarkEvents,
  mailgun: mailgunEvents,
  resend: resendEvents,
  brevo: brevoEvents,
};
type Service = keyof typeof EVENT_SOURCES;

const eventSettings = Object.fromEntries(
  Object.entries(EVENT_SOURCES).map(([service, source]) => [service, source.settings.optional()]),
) as { [Key in Service]: z.ZodOptional<(typeof EVENT_SOURCES)[Key]["settings"]> };

const settings = z
  .strictObject({
    type: z.literal("smtp"),
    url: text.optional().describe("smtp://user:password@host:587 or smtps://host, in place of host and login."),
    host: text.optional(),
    port: z.coerce.number().int().min(1).max(65535).optional(),
    user: text.optional(),
    password: text.optional(),
    oauth: z
      .strictObject({
        token_url: secureUrl,
        client_id: text,
        client_secret: text,
        scope: text.optional(),
        refresh_token: text.optional().describe("Without one, the client's own credentials are the grant."),
      })
      .optional()
      .describe("Logs in as user with XOAUTH2, in place of a password."),
    secure: flag.optional().describe("TLS from the first byte. The default on ports 465 and 2465."),
    require_tls: flag.optional().describe("Refuse to send without TLS. The default, except on this machine."),
    verify_certificate: flag.optional().describe("The default wherever TLS is required."),
    ca: keyText.optional().describe("A certificate authority to trust, in PEM form or as a path."),
    client_name: text.optional().describe("The name given in EHLO."),
    return_path: z.email().optional().describe("Where bounces go. By default, the From address."),
    dkim: z.strictObject({ domain: z.hostname(), selector: dkimSelector, private_key: keyText }).optional(),
    ...emailDomain,
    ...eventSettings,
    ...remote,
  })
  .refine((given) => (given.url === undefined) !== (given.host === undefined), "Give either host or url")
  .refine((given) => given.oauth ?? !given.user === !given.password, "Give both user and password, or neither")
  .refine((given) => !given.oauth || (given.user && !given.password), "With oauth, give user and no password");

/** The event webhooks that a provider has settings for. */
export function eventSourcesOf(
  given: z.output<typeof settings>,
): { service: Service; source: EventSource; settings: Record<string, unknown> }[] {
  return (Object.keys(EVENT_SOURCES) as Service[]).flatMap((service) => {
    const own = given[service];
    return own ? { service, source: EVENT_SOURCES[service], settings: own } : [];
  });
}

export const smtp: ProviderType<typeof settings> = {
  label: "SMTP",
  settings,
  channels: ["email"],
  domainRecords(given, domain) {
    // These services put a bounce address of their own in place of ours.
    if (eventSourcesOf(given).length > 0) return {};
    return { spfDomain: given.return_path ? domainOf(given.return_path) : domain };
  },
  create: async (given, deps) => new (await import("../email/smtp.js")).SmtpProvider(given, deps),
  callbacks: (given) =>
    Object.fromEntries(eventSourcesOf(given).map((one) => [one.service, () => one.source.reader(one.settings)])),
};
