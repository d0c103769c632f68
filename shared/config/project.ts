import { join, resolve } from "node:path";
import { isLoopback } from "../channels/loopback.js";
import { DearlyError } from "../core/errors.js";
import { checkSchema } from "../core/schema-issues.js";
import { zoneTakenFor } from "../liquid/dates/zone-names.js";
import { type Environment, readEnvironment, withEnvironment } from "./environment.js";
import { loadPlugins, mergePlugins } from "./plugins.js";
import { routingIssues, routingOf } from "./providers.js";
import { type ProjectSettings, type Settings, settingsSchema } from "./settings.js";
import { invalidSettings, readSettingsFile } from "./settings-file.js";
import type { Plugin, Plugins, Project } from "./types.js";

export type { ContextRoot, Plugin, Project } from "./types.js";

export interface LoadProjectOptions {
  /** The project's folder. Default: the working folder. */
  dir?: string;
  /** Default: `process.env`. The project's .env file fills in what this lacks. */
  env?: Environment;
  /** For work that only renders, such as a check in CI: settings whose `${VARIABLE}` is not set are left out. */
  secretsOptional?: boolean;
}

/** Reads a project's dearly.yaml, .env and plugins. The environment overrides the file. */
export async function loadProject(options: LoadProjectOptions = {}): Promise<Project> {
  const { secretsOptional = false } = options;
  const dir = resolve(options.dir ?? ".");
  const env = await readEnvironment(dir, options.env ?? process.env);
  const file = await readSettingsFile(dir, env, secretsOptional);
  const settings = withEnvironment(file.settings, env);
  const plugins = await loadPlugins(dir, settings.plugins);
  const project = projectOf(dir, settings, plugins);

  const issues = routingIssues(project, plugins.providers)
    // A default may name a provider that was left out.
    .filter(({ at }) => !secretsOptional || at[0] === "providers");
  if (issues.length > 0) throw invalidSettings(issues.map(({ at, ...issue }) => ({ ...issue, ...file.placeOf(at) })));
  return project;
}

/** The keys of dearly.yaml, with the project's folder, and with plugins as objects in place of files. */
export type ProjectDefinition = Omit<ProjectSettings, "plugins"> & { dir?: string; plugins?: readonly Plugin[] };

/** Makes a project from code. It reads neither files nor the environment. */
export function defineProject({ dir = ".", plugins = [], ...written }: ProjectDefinition = {}): Project {
  const checked = checkSchema(written, settingsSchema);
  if (!checked.ok) throw invalidSettings(checked.issues);
  const project = projectOf(resolve(dir), checked.value, mergePlugins(plugins));
  const issues = routingIssues(project, project.plugins.providers);
  if (issues.length > 0) throw invalidSettings(issues);
  return project;
}

function projectOf(dir: string, settings: Settings, plugins: Plugins): Project {
  const { delivery, api, liquid } = settings;
  return {
    dir,
    templatesDir: join(dir, "templates"),
    campaignsDir: join(dir, "campaigns"),
    dataDir: resolve(dir, settings.data_dir),
    databaseUrl: settings.database_url,
    redisUrl: settings.redis_url,
    port: settings.port,
    host: settings.host,
    apiKey: settings.api_key,
    publicUrl: publicUrlOf(settings),
    logLevel: settings.log_level,
    timezone: zoneTakenFor(settings.timezone),
    warnings: zoneWarnings(settings.timezone),
    locale: settings.locale,
    dateOrder: settings.date_order,
    defaultCountry: settings.default_country,
    ...routingOf(settings, plugins.providers),
    outbox: settings.outbox ?? settings.database_url === undefined,
    delivery: {
      inFlight: delivery.in_flight,
      maxAttempts: delivery.max_attempts,
      retryBaseMs: delivery.retry_base,
      retryMaxMs: delivery.retry_max,
      giveUpAfterMs: delivery.give_up_after,
      leaseMs: delivery.lease,
    },
    retentionMs: settings.retention,
    eventRetentionMs: settings.event_retention,
    journeyRetentionMs: settings.journey_retention,
    failedJourneyRetentionMs: settings.failed_journey_retention ?? settings.journey_retention,
    auditRetentionMs: settings.audit_retention,
    callbackRetentionMs: settings.callback_retention,
    quietHours: settings.quiet_hours,
    frequencyCaps: settings.frequency_caps.map(({ per, ...cap }) => ({ ...cap, perMs: per })),
    topics: settings.topics,
    tracking: settings.tracking,
    statusWebhook: settings.status_webhook,
    pages: settings.pages,
    alerts: settings.alerts,
    brake: settings.brake,
    allowPrivateUrls: settings.allow_private_urls,
    secrets: settings.secrets,
    teammates: settings.teammates,
    objectTypes: settings.object_types,
    api: {
      trustProxy: api.trust_proxy,
      limits: {
        bodyBytes: api.limits.body_bytes,
        sendBytes: api.limits.send_bytes,
        uploadBytes: api.limits.upload_bytes,
        batchSize: api.limits.batch_size,
        recipients: api.limits.recipients,
        requestsPerSecond: api.limits.requests_per_second,
        threads: api.limits.threads,
        threadQueue: api.limits.thread_queue,
        threadWaitMs: api.limits.thread_wait,
      },
    },
    liquid: {
      limits: limitsOf(liquid.limits),
      dialectOptions: {
        currency: liquid.currency,
        encryptionKey: liquid.encryption_key,
        baseUrl: liquid.base_url,
        assetUrl: liquid.asset_url,
        imageUrl: liquid.image_url,
        editorLocale: liquid.editor_locale,
        translations: liquid.translations,
        records: liquid.records,
      },
    },
    plugins,
  };
}

function limitsOf(written: Settings["liquid"]["limits"]): Project["liquid"]["limits"] {
  const camelCase = (key: string): string => key.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(written).map(([key, limit]) => [camelCase(key), limit]));
}

function publicUrlOf(settings: Settings): string | undefined {
  if (settings.public_url === undefined) return undefined;
  const url = new URL(settings.public_url);
  if (url.search || url.hash || url.username) {
    throw new DearlyError("invalid_config", "The public URL must have no login, query or fragment.");
  }
  if (url.protocol === "http:" && !isLoopback(url.hostname) && !settings.allow_http_public_url) {
    const message = "The public URL must use https, since its links go out in messages. Or set allow_http_public_url.";
    throw new DearlyError("invalid_config", message);
  }
  return url.href.replace(/\/+$/, "");
}

/** It is no error, since earlier releases took the setting, and its project must still start. */
function zoneWarnings(written: string): string[] {
  const zone = zoneTakenFor(written);
  if (zone === written) return [];
  return [
    `The timezone ${written} could mean several zones, and is taken for ${zone}. Write a name such as Europe/London.`,
  ];
}
