import type { ProviderPlugins } from "../channels/provider.js";
import type { ProviderSettings } from "../channels/settings.js";
import type { TrackingSetting } from "../core/tracking.js";
import type { Attributes, Channel } from "../core/vocabulary.js";
import type { DialectOptions } from "../liquid/dialects/options.js";
import type { LiquidOptions } from "../liquid/index.js";
import type { PageSettings } from "./pages.js";

/** Gives the value of a root that a plugin adds to every template's context, such as `weather`. */
export type ContextRoot = (recipient: { customer: Attributes; trigger?: Attributes }) => unknown;

/** What a plugin file exports by default. */
export interface Plugin {
  filters?: LiquidOptions["filters"];
  tags?: LiquidOptions["tags"];
  /** Context roots by name. Each may return a promise. */
  roots?: Record<string, ContextRoot>;
  /** Kinds of provider, by the `type` that dearly.yaml gives them. */
  providers?: ProviderPlugins;
}

export type Plugins = { [Part in keyof Plugin]-?: NonNullable<Plugin[Part]> };

export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

export interface DeliverySettings {
  /** The most hand-offs that a worker has under way, and so the most that a crash can leave uncertain. */
  inFlight: number;
  /** Tries before a temporary error becomes `retries_exhausted`. */
  maxAttempts: number;
  /** The wait before the second try, in milliseconds. It doubles with each. */
  retryBaseMs: number;
  /** The longest wait between tries, in milliseconds. */
  retryMaxMs: number;
  /** Milliseconds for which a paused provider costs deliveries no attempts. */
  giveUpAfterMs: number;
  /** Milliseconds of silence after which a worker's batches go to another. */
  leaseMs: number;
}

export interface ApiLimits {
  /** Bytes in an ordinary request. */
  bodyBytes: number;
  /** Bytes in a send, a template or a batch. */
  sendBytes: number;
  /** Bytes in an uploaded audience file. */
  uploadBytes: number;
  /** Items in a batch. */
  batchSize: number;
  /** Recipients in a JSON list. */
  recipients: number;
  /** For each key. */
  requestsPerSecond: number;
  /** Large requests that run at once, each in a thread. */
  threads: number;
  /** Large requests that may wait for a thread. */
  threadQueue: number;
  /** Milliseconds for which one may wait. */
  threadWaitMs: number;
}

/** A project's folders and settings, checked, with every default filled in. Paths are absolute. */
export interface Project {
  dir: string;
  templatesDir: string;
  campaignsDir: string;
  dataDir: string;
  /** It is the one that `dearly demo` fills with sample data. */
  isDemo?: boolean;
  /** Without it, the embedded server is used. */
  databaseUrl?: string;
  /** Without it, the queue lives in PostgreSQL. */
  redisUrl?: string;
  port: number;
  host: string;
  /** An admin key that is never stored. */
  apiKey?: string;
  /** Has no slash at its end. */
  publicUrl?: string;
  logLevel: (typeof LOG_LEVELS)[number];
  /** Settings that are accepted, and probably not meant. */
  warnings?: readonly string[];
  timezone: string;
  locale: string;
  dateOrder?: "day-first" | "month-first";
  /** An ISO 3166 code, for phone numbers that lack a country code. */
  defaultCountry?: string;
  providers: Record<string, ProviderSettings>;
  /** The provider for templates that name none. Push has one only when it is set, since devices pick their own. */
  defaultProviders: Partial<Record<Channel, string>>;
  /** Whether a channel that has no provider delivers to the local outbox. */
  outbox: boolean;
  delivery: DeliverySettings;
  /** Milliseconds after which finished sends are pruned. Without it, they are kept. */
  retentionMs?: number;
  /** The same for people's events. */
  eventRetentionMs?: number;
  /** The same for journeys that have ended. */
  journeyRetentionMs?: number;
  /** The same for the data of failed journeys. */
  failedJourneyRetentionMs?: number;
  /** The same for the audit log. */
  auditRetentionMs?: number;
  /** The same for the digests by which a repeated callback is known. */
  callbackRetentionMs?: number;
  /** Times of day as HH:MM, in each person's zone. */
  quietHours?: { from: string; to: string; channels?: Channel[] };
  frequencyCaps: { channel?: Channel; max: number; perMs: number }[];
  topics: Record<string, { name: string }>;
  alerts?: { email: string[]; from?: string; webhook?: { url: string; secret?: string | string[] } };
  /** Shares, from 0 to 1. */
  brake?: { bounces?: number; complaints?: number };
  /** The name, logo and words on the pages that recipients see. */
  pages?: PageSettings;
  tracking?: TrackingSetting;
  statusWebhook?: { url: string; secret: string | string[]; events?: string[] };
  allowPrivateUrls: boolean;
  /** Only the requests of campaigns' webhook steps can read them. */
  secrets: Record<string, string>;
  teammates?: { url?: string; from?: string };
  objectTypes: Record<string, { id?: string; plural?: string }>;
  api: { limits: ApiLimits; trustProxy: boolean };
  liquid: { limits?: LiquidOptions["limits"]; dialectOptions?: DialectOptions };
  plugins: Plugins;
}
