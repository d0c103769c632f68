export const CHANNELS = ["email", "sms", "push", "webhook", "in_app"] as const;
export type Channel = (typeof CHANNELS)[number];

export const MESSAGE_KINDS = ["marketing", "transactional"] as const;
export type MessageKind = (typeof MESSAGE_KINDS)[number];

export const DELIVERY_STATUSES = ["queued", "sending", "sent", "failed", "skipped", "uncertain"] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];
export type StatusCounts = Record<DeliveryStatus, number>;

/** Why a delivery was not sent, by its status. */
export const REASONS = {
  failed: [
    "missing_data",
    "bad_value",
    "limit_exceeded",
    "invalid_address",
    "too_large",
    "rejected",
    "retries_exhausted",
  ],
  skipped: ["unsubscribed", "suppressed", "no_address", "frequency_cap", "expired", "cancelled", "by_template"],
  uncertain: ["connection_lost", "worker_lost"],
} as const;
export type FailureReason = (typeof REASONS.failed)[number];
export type SkipReason = (typeof REASONS.skipped)[number];
export type UncertainReason = (typeof REASONS.uncertain)[number];
export type Reason = FailureReason | SkipReason | UncertainReason;

/** What a provider reports after it has accepted a message. */
export const PROVIDER_EVENTS = ["delivered", "bounced", "complained"] as const;
export type ProviderEvent = (typeof PROVIDER_EVENTS)[number];

export const DEVICE_PLATFORMS = ["ios", "android", "web"] as const;
export type DevicePlatform = (typeof DEVICE_PLATFORMS)[number];

export interface Device {
  platform: DevicePlatform;
  /** The push token. For Web Push, the subscription's endpoint. */
  token: string;
  /** Web Push only, in base64url. */
  keys?: { p256dh: string; auth: string };
  /** Milliseconds since the epoch. */
  registeredAt?: number;
}

/** Data as users give it: a profile, an event, trigger data. */
export type Attributes = Record<string, unknown>;

/** Where work is waiting: what a queue job says. */
export interface DueBatch {
  batch: number;
  route: string;
  priority: number;
}
