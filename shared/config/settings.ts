import { z } from "zod";
import { providerSettingsSchema, webhookSecretsSchema } from "../channels/settings.js";
import { WEBHOOK_EVENTS } from "../core/results.js";
import { trackingSchema } from "../core/tracking.js";
import { CHANNELS } from "../core/vocabulary.js";
import type { Translation } from "../liquid/dialects/options.js";
import { alertsSchema, brakeSchema } from "./alerts.js";
import { pagesSchema } from "./pages.js";
import { teammatesSchema } from "./teammates.js";
import { LOG_LEVELS } from "./types.js";
import { country, flag, httpUrl, locale, period, text, timeOfDay, timezone, urlWith, wholeNumber } from "./values.js";

const MIB = 1024 * 1024;
const channel = z.enum(CHANNELS);
const name = z.string().regex(/^\w[\w.-]*$/, "must be a name of letters, digits, dots, dashes and underscores");
const count = wholeNumber(1);

const delivery = z.strictObject({
  in_flight: wholeNumber(1, 10_000).default(100).describe("The most hand-offs that a worker has under way."),
  max_attempts: wholeNumber(1, 1000).default(13).describe("Tries before a temporary error becomes a failure."),
  retry_base: period.prefault("1s").describe("The wait before the second try. It doubles with each."),
  retry_max: period.prefault("1h").describe("The longest wait between tries."),
  give_up_after: period
    .prefault("24h")
    .describe("How long deliveries wait for a paused provider before they use up attempts."),
  lease: period.prefault("30s").describe("How long a worker may be silent before its work goes to another."),
});

const api = z.strictObject({
  trust_proxy: flag.default(false).describe("Believe X-Forwarded-* headers. Turn it on behind a reverse proxy."),
  limits: z
    .strictObject({
      body_bytes: count.default(MIB).describe("The size of an ordinary request."),
      send_bytes: count.default(20 * MIB).describe("The size of a send, a template or a batch."),
      upload_bytes: count.default(200 * MIB).describe("The size of an uploaded audience file."),
      batch_size: count.default(1000).describe("Items in a batch."),
      recipients: count.default(10_000).describe("Recipients in a JSON list."),
      requests_per_second: count.default(10_000).describe("For each key."),
      threads: wholeNumber(1, 64).default(2).describe("Large requests that run at once, each in a thread."),
      thread_queue: wholeNumber(0).default(20).describe("Large requests that may wait for a thread."),
      thread_wait: period.prefault("1m").describe("How long a large request may wait for a thread."),
    })
    .prefault({}),
});

const liquid = z.strictObject({
  limits: z
    .strictObject({
      source_size: count.optional().describe("Characters in one template or snippet."),
      nesting: count.optional().describe("How deep blocks and brackets may nest."),
      partial_depth: count.optional().describe("How deep snippets and layouts may call each other."),
      steps: count.optional().describe("Work in one render."),
      output_size: count.optional().describe("Characters in a rendered field."),
      value_size: count.optional().describe("Characters or items in a value that a filter makes."),
    })
    .default({}),
  currency: text
    .regex(/^[A-Z]{3}$/, "must be a currency code such as EUR")
    .optional()
    .describe("For money filters, when the template names none. By default, USD."),
  encryption_key: text.optional().describe("The secret behind the encrypt and decrypt filters."),
  base_url: httpUrl.optional().describe("Your site, for absolute_url and the other URL filters."),
  asset_url: text.optional().describe("Where asset_url finds files."),
  image_url: text.optional().describe("The address of a resized image, with {url}, {width}, {height} and {options}."),
  editor_locale: locale.optional().describe("The locale of the lce and lcce filters."),
  translations: z
    .record(z.string(), z.record(z.string(), z.custom<Translation>()))
    .optional()
    .describe("By locale and key, for the lc filters."),
  records: z
    .partialRecord(z.enum(["post", "user"]), z.record(z.string(), z.unknown()))
    .optional()
    .describe("By kind and id, for get_post, get_user and get_meta."),
});

const quietHours = z
  .strictObject({ from: timeOfDay, to: timeOfDay, channels: z.array(channel).min(1).optional() })
  .refine((hours) => hours.from !== hours.to, "must begin and end at different times");

/** dearly.yaml. */
export const settingsSchema = z.strictObject({
  database_url: urlWith(["postgres", "postgresql"], "postgres://user:password@host:5432/dearly")
    .optional()
    .describe("Without it, the embedded PostgreSQL is used."),
  redis_url: urlWith(["redis", "rediss"], "redis://host:6379")
    .optional()
    .describe("Without it, the queue lives in PostgreSQL."),
  data_dir: text.default(".dearly").describe("Where the embedded database lives."),
  host: text.default("127.0.0.1").describe("The address that the API listens on."),
  port: wholeNumber(0, 65_535).default(3700).describe("The port of the API and the studio."),
  api_key: text.optional().describe("An admin key that is never stored."),
  public_url: httpUrl.optional().describe("Where recipients and providers reach this installation."),
  allow_http_public_url: flag.default(false).describe("Accept a public URL without https."),
  log_level: z.enum(LOG_LEVELS).default("info"),

  timezone: timezone.default("UTC").describe("For people who have none."),
  locale: locale.default("en").describe("For people who have none."),
  date_order: z.enum(["day-first", "month-first"]).optional().describe("How to read a date such as 01/02/2027."),
  default_country: country.optional().describe("For phone numbers that lack a country code."),

  providers: z.record(name, providerSettingsSchema).default({}).describe("By names of your choice."),
  default_providers: z
    .partialRecord(channel, name)
    .default({})
    .describe("By channel. Otherwise the first provider that carries the channel."),
  outbox: flag.optional().describe("Deliver to the local outbox on channels that have no provider."),
  delivery: delivery.prefault({}),
  retention: period.optional().describe("How long finished sends are kept. By default, for ever."),
  event_retention: period.optional().describe("How long people's events are kept. By default, for ever."),
  journey_retention: period.optional().describe("How long journeys that have ended are kept. By default, for ever."),
  failed_journey_retention: period
    .optional()
    .describe("How long a failed journey keeps its data, and can be retried. By default, journey_retention."),
  audit_retention: period.optional().describe("How long the audit log is kept. By default, for ever."),
  callback_retention: period
    .prefault("90d")
    .describe("How long providers' callbacks are remembered, to ignore repeats."),

  quiet_hours: quietHours.optional().describe("Marketing messages wait through these hours, in each person's zone."),
  frequency_caps: z
    .array(z.strictObject({ channel: channel.optional(), max: count, per: period }))
    .default([])
    .describe("The most marketing messages that a person gets in a period."),
  topics: z
    .record(name, z.strictObject({ name: text }))
    .default({})
    .describe("What people can unsubscribe from, with the name that they see."),
  tracking: trackingSchema(flag).optional().describe("Opens, clicks and UTM tags. Off unless set."),
  pages: pagesSchema.optional().describe("The name, logo and words on the pages that recipients see."),
  status_webhook: z
    .strictObject({
      url: httpUrl,
      secret: webhookSecretsSchema,
      events: z
        .array(z.enum(WEBHOOK_EVENTS))
        .min(1)
        .optional()
        .describe("By default, statuses and providers' reports."),
    })
    .optional()
    .describe("An endpoint that receives each final status."),
  alerts: alertsSchema.optional().describe("Where else alerts go. They are raised with no setting."),
  brake: brakeSchema.optional().describe("Pauses a marketing send or campaign that goes over these shares."),
  allow_private_urls: flag.default(false).describe("Let URLs from templates and data reach private addresses."),
  secrets: z
    .record(z.string(), text)
    .default({})
    .describe("By name, for the requests of feeds and of campaigns' webhook steps."),

  object_types: z
    .record(
      name,
      z.strictObject({ id: z.union([text, z.int()]).transform(String).optional(), plural: name.optional() }),
    )
    .default({})
    .describe("By singular name, with Customer.io's id for the type and an irregular plural."),
  teammates: teammatesSchema.optional().describe("For the links that sign teammates in."),
  api: api.prefault({}),
  liquid: liquid.prefault({}),
  plugins: z.array(text).default([]).describe("JavaScript files, relative to this one, or installed packages."),
});

/** Settings as dearly.yaml spells them. */
export type ProjectSettings = z.input<typeof settingsSchema>;
export type Settings = z.output<typeof settingsSchema>;
