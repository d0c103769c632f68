export const CHANNELS = ["email", "sms", "push", "webhook", "in_app"] as const;
export type Channel = (typeof CHANNELS)[number];

export const MESSAGE_KINDS = ["marketing", "transactional"] as const;
export type MessageKind = (typeof MESSAGE_KINDS)[number];

export const DELIVERY_STATUSES = ["queued", "sending", "sent", "failed", "skipped", "uncertain"] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];
export type StatusCounts = Record<DeliveryStatus, number>;

export type FailureReason =
  "missing_data" | "bad_value" | "limit_exceeded" | "invalid_address" | "too_large" | "rejected" | "retries_exhausted";
export type SkipReason = "unsubscribed" | "suppressed" | "no_address" | "frequency_cap" | "expired" | "cancelled";
export type UncertainReason = "connection_lost" | "worker_lost";
export type Reason = FailureReason | SkipReason | UncertainReason;

/** What a provider reports after it has accepted a message. */
export const NEWS_KINDS = ["delivered", "bounced", "complained"] as const;
export type NewsKind = (typeof NEWS_KINDS)[number];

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
