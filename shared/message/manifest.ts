import { z } from "zod";
import { DAY, durationSchema } from "../core/duration.js";
import { trackingSchema } from "../core/tracking.js";
import { MESSAGE_KINDS } from "../core/vocabulary.js";
import { dialectNames } from "../liquid/dialects/names.js";
import { feedsSchema } from "./data/feed-settings.js";

// The schema of template.yaml. Its descriptions are what editors show.

/** Headers that the mail system writes, or that have a field of their own. */
const RESERVED_EMAIL_HEADER =
  /^(to|cc|bcc|from|sender|reply-to|subject|date|message-id|mime-version|return-path|received|dkim-signature|list-unsubscribe(-post)?|content-(type|transfer-encoding|disposition|length)|resent-.*)$/i;
const RESERVED_HTTP_HEADER =
  /^(host|connection|keep-alive|upgrade|expect|transfer-encoding|content-(type|length|encoding)|webhook-(id|timestamp|signature))$/i;

/** A language with an optional script and region, such as fr, fr-CA or zh-Hant-TW. */
export const LOCALE_PATTERN = /^[a-zA-Z]{2,3}(?:[-_][a-zA-Z\d]{2,8}){0,2}$/;

function liquid(description: string): z.ZodString {
  return z
    .string({ error: ({ input }) => (typeof input === "number" ? "must be text, so put it in quotes" : undefined) })
    .describe(description);
}

function headers(reserved: RegExp, instead: string) {
  const name = z
    .string()
    .regex(/^[\w!#$%&'*+.^`|~-]{1,76}$/, "is not a header name. Use letters, digits and dashes")
    .refine((text) => !reserved.test(text), `cannot be set as a custom header. ${instead}`);
  return z.record(name, z.union([z.string(), z.number(), z.boolean()])).describe("Custom headers, by name");
}

const provider = z.string().describe("The provider in dearly.yaml that sends it").optional();
const data = z.record(z.string(), z.unknown());
const instant = z.union([z.string(), z.number()]).describe("Seconds since the epoch, or an ISO 8601 time with a zone");

const mailbox = z.union([
  liquid("An address, or a name and an address: Shop <orders@example.com>"),
  z.strictObject({ name: liquid("The name shown").optional(), address: liquid("The email address") }),
]);
const mailboxes = z.union([...mailbox.options, z.array(mailbox)]);

const email = z.strictObject({
  from: mailbox.describe("The sender"),
  reply_to: mailboxes.describe("Where replies go").optional(),
  cc: mailboxes.describe("Who gets a visible copy").optional(),
  bcc: mailboxes.describe("Who gets a hidden copy").optional(),
  subject: liquid("The subject line"),
  preheader: liquid("The text that inboxes show after the subject").optional(),
  headers: headers(RESERVED_EMAIL_HEADER, "Dearly writes it, from fields such as from, cc and subject").optional(),
  layout: z.string().describe("A file in _layouts, without its extension, that wraps the email").optional(),
  inline_css: z
    .boolean()
    .describe("Copies the rules of an HTML email's <style> into its elements. On by default for customerio")
    .optional(),
});

const sms = z.strictObject({
  body: liquid("The text"),
  sender: liquid("The number or sender ID, in place of the provider's").optional(),
  media_url: liquid("An image to attach").optional(),
});

const liveActivity = z.strictObject({
  event: liquid("start, update or end"),
  token: liquid("The activity's token, or a push-to-start token").optional(),
  content_state: data.describe("The activity's state, as the app defines it"),
  attributes_type: liquid("The name of the app's ActivityAttributes type. Needed to start").optional(),
  attributes: data.describe("The activity's fixed attributes").optional(),
  stale_date: instant.optional(),
  dismissal_date: instant.optional(),
});

const push = z.strictObject({
  title: liquid("The first line").optional(),
  subtitle: liquid("The second line, on iOS").optional(),
  body: liquid("The text").optional(),
  image: liquid("The URL of an image").optional(),
  url: liquid("What a tap opens: a web address or a link into the app").optional(),
  badge: z
    .union([z.string(), z.int().min(0)])
    .describe("The number on the app's icon")
    .optional(),
  sound: liquid("The name of a sound, or default").optional(),
  data: data.describe("Data for the app").optional(),
  live_activity: liveActivity.describe("An iOS Live Activity").optional(),
});

const webhook = z.strictObject({
  url: liquid("Where to post, in place of the provider's URL").optional(),
  headers: headers(RESERVED_HTTP_HEADER, "Dearly writes it").optional(),
  body: z.union([data, z.array(z.unknown()), z.string()]).describe("The JSON to post. Each text in it is Liquid"),
});

const inApp = z.strictObject({
  title: liquid("The heading").optional(),
  body: liquid("The text"),
  image: liquid("The URL of an image").optional(),
  url: liquid("What a click opens").optional(),
  data: data.describe("Data for the application").optional(),
});

const translation = z.strictObject({
  email: email.partial().optional(),
  sms: sms.partial().optional(),
  push: push.optional(),
  webhook: webhook.partial().optional(),
  in_app: inApp.partial().optional(),
});

export const manifestSchema = z.strictObject({
  title: z.string().describe("What the studio calls it").optional(),
  description: z.string().describe("What the template is for").optional(),
  kind: z.enum(MESSAGE_KINDS).default("marketing").describe("Transactional messages reach people who unsubscribed"),
  topic: z.string().min(1).describe("The subscription topic that people can leave").optional(),
  dialect: z.enum(dialectNames).default("dearly").describe("The platform whose Liquid the template is written in"),
  on_uncertain: z.enum(["hold", "resend"]).default("hold").describe("What to do when a message may have arrived"),
  on_missing: z
    .strictObject({
      hold: durationSchema
        .refine((milliseconds) => milliseconds > 0 && milliseconds <= 365 * DAY, "must be above zero and at most 365d")
        .describe("How long to wait, such as 24h"),
    })
    .describe("Holds a delivery that lacks profile data until the data arrives")
    .optional(),
  feeds: feedsSchema.optional(),
  tracking: trackingSchema(z.boolean()).describe("Opens, clicks and UTM tags. It wins over dearly.yaml's").optional(),
  email: email.extend({ provider }).optional(),
  sms: sms.extend({ provider }).optional(),
  push: push.extend({ provider }).optional(),
  webhook: webhook.extend({ provider }).optional(),
  in_app: inApp.extend({ provider }).optional(),
  locales: z
    .record(z.string().regex(LOCALE_PATTERN, "is not a locale, such as fr or fr-CA"), translation)
    .describe("The fields that differ in each language")
    .optional(),
});

export type Manifest = z.output<typeof manifestSchema>;
export type ManifestInput = z.input<typeof manifestSchema>;
export type Translation = z.output<typeof translation>;
export type MailboxesSetting = z.output<typeof mailboxes>;
