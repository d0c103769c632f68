import type { Attachment, InAppMessage, Message } from "../core/messages.js";
import type { Channel, Device, DevicePlatform } from "../core/vocabulary.js";

/** One message on its way to one address or device. */
export interface Envelope<M extends Message = Message> {
  deliveryId: string;
  /** Unique in the world and the same on every attempt. Letters, digits and dashes only. */
  messageId: string;
  /** An email address, an E.164 number, a device token, or the person's key for webhooks and in-app messages. */
  to: string;
  /** Push only. */
  device?: Device;
  /** The stored profile, when there is one. */
  personId?: number;
  message: M;
  attachments?: readonly Attachment[];
  /** Marketing email only: the RFC 8058 one-click URL. */
  unsubscribeUrl?: string;
  /** Milliseconds since the epoch, after which the message is of no use. */
  expiresAt?: number;
  /** For a provider with idempotency keys. `isRepeat` means that a request with this key may have arrived before. */
  idempotency?: { key: string; isRepeat: boolean };
}

/**
 * Records that the message may be about to leave. A provider awaits it as late as it can, just before the step
 * that cannot be undone, so that a crash leaves the least in doubt. On `false` it sends nothing and
 * answers `withdrawn`. It never rejects, and may be called again.
 */
export type BeginHandOff = () => Promise<boolean>;

/** `reply` is the provider's own answer in one line. It holds no secret. */
export type HandOffResult =
  /** `deadCopies` are the addresses in cc and bcc that were refused as dead. */
  | { outcome: "sent"; reply?: string; providerMessageId?: string; deadCopies?: { address: string; reply: string }[] }
  /** Surely not sent, and worth trying again. */
  | { outcome: "retry"; reply: string; retryAfterMs?: number }
  /** This message will never be accepted. A run of one refusal holds the sender, unless `scope` clears it of blame. */
  | { outcome: "fail"; reply: string; reason: "rejected" | "invalid_address" | "too_large"; scope?: "recipient" }
  /** Not sent, and the address or token is dead or has opted out. */
  | { outcome: "suppress"; reply: string; cause: "hard_bounce" | "opted_out" }
  /** Surely not sent, and every other message would fare the same: all of the provider's, or with `scope` this sender's. */
  | { outcome: "stop"; reply: string; retryAfterMs?: number; scope?: "sender" }
  /** It may have arrived. */
  | { outcome: "uncertain"; reply: string }
  | { outcome: "withdrawn" };

export interface Provider<M extends Message = Message> {
  readonly channels: readonly Channel[];
  /** Push only: the devices that it reaches. */
  readonly platforms?: readonly DevicePlatform[];
  /** The most calls of `send` that one of a worker's lanes runs at once. A push provider serves two lanes. */
  readonly concurrency: number;
  /** Reports every fault as a result, and never rejects. */
  send(envelope: Envelope<M>, begin: BeginHandOff): Promise<HandOffResult>;
  /** Checks the connection and credentials without sending. Rejects with a `DearlyError`, and may give a warning. */
  verify?(): Promise<string | undefined> | Promise<void>;
  /** Push only: how messages fared, by their `providerMessageId`. Those that are not known yet are left out. */
  receipts?(ids: readonly string[]): Promise<Map<string, PushReceipt>>;
  close(): Promise<void>;
}

/** Without an error, Apple or Google took the push. */
export interface PushReceipt {
  error?: string;
  isDeadToken?: boolean;
}

/** A kind of provider that a plugin adds. Its name in the plugin's `providers` is its `type` in dearly.yaml. */
export interface ProviderPlugin {
  readonly channels: readonly Channel[];
  /** Push only: the devices that it reaches. By default, all. */
  readonly platforms?: readonly DevicePlatform[];
  /** Called once for each provider of this type, with its settings as dearly.yaml gives them. */
  create(settings: Record<string, unknown>): PluginSender | Promise<PluginSender>;
}

export interface PluginSender {
  /**
   * Sends one message. Returning nothing means `sent`. A thrown error means `uncertain`, since the message may have
   * left: return `retry`, `fail`, `suppress` or `stop` when it surely did not.
   */
  send(envelope: Envelope): Promise<PluginResult | undefined> | PluginResult | undefined;
  /** Checks the credentials without sending, and throws when they are wrong. */
  verify?(): unknown;
  close?(): unknown;
}

export type PluginResult = Exclude<HandOffResult, { outcome: "withdrawn" }>;
export type ProviderPlugins = Readonly<Record<string, ProviderPlugin>>;

/** Stores an in-app message. Storing the same delivery again changes nothing. */
export type InboxWriter = (envelope: Envelope<InAppMessage>) => Promise<void>;

export interface ProviderDeps {
  /** The project's folder, against which paths of key files are resolved. */
  dir?: string;
  /** Where providers send their callbacks. */
  publicUrl?: string;
  /** Lets webhooks and Web Push reach private addresses and plain http. */
  allowPrivateUrls: boolean;
  inbox: InboxWriter;
  plugins?: ProviderPlugins;
}
