import type { z } from "zod";
import type { Channel, DevicePlatform } from "../core/vocabulary.js";
import type { CallbackReader } from "./callbacks.js";
import type { Provider, ProviderDeps } from "./provider.js";

export type CallbackLoader = () => Promise<CallbackReader>;

/** What a sending domain's DNS holds for mail that goes through a service. */
export interface DomainRecords {
  /** The domain of the bounce address, which is the one that SPF is about. Absent where the service's own is used. */
  spfDomain?: string;
  /** What that record must include. */
  spfInclude?: string;
  /** The domain that signs, where it may not be that of the From address. */
  dkimDomain?: string;
  /** Any one of these will do. */
  dkimSelectors?: readonly string[];
}

/**
 * All that the rest of Dearly knows of a kind of provider. Every project reads these descriptions, so each imports its
 * code only in `create` and `callbacks`.
 */
export interface ProviderType<Schema extends z.ZodObject = z.ZodObject> {
  label: string;
  settings: Schema;
  channels: readonly Channel[];
  /** Push only: the devices that it reaches. */
  platforms?(settings: z.output<Schema>): readonly DevicePlatform[];
  /** Push only: tokens of this form are its own, and it takes no others. */
  tokenForm?: RegExp;
  /** Push only: how long after a hand-off to ask the provider's `receipts`. */
  receiptsAfterMs?(settings: z.output<Schema>): number;
  /** SMS only: whom a text is from when its template does not say. */
  defaultSender?(settings: z.output<Schema>): string | undefined;
  /** For how long a request that repeats an idempotency key is sure not to send a second message. */
  idempotentForMs?: number;
  /** Email only. */
  domainRecords?(settings: z.output<Schema>, fromDomain: string): DomainRecords;
  /** Connects to nothing yet. The provider's `verify` is its check of the credentials. */
  create(settings: z.output<Schema>, deps: ProviderDeps, name: string): Promise<Provider>;
  /** What answers at /callbacks/KEY/PROVIDER, for each key that the settings turn on. */
  callbacks?(settings: z.output<Schema>, name: string): Record<string, CallbackLoader | undefined>;
}

/** An email service's event webhook. It also serves a provider that sends through that service's SMTP. */
export interface EventSource<Schema extends z.ZodObject = z.ZodObject> {
  settings: Schema;
  /** The headers of an SMTP message that make the service name the delivery in its events. */
  smtpHeaders?(deliveryId: string): Record<string, string>;
  reader(settings: z.output<Schema>): Promise<CallbackReader>;
}
