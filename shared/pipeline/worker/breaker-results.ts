import type { HandOffResult } from "../../channels/provider.js";

/** The provider is paused. The message was not sent, and it is not the message's fault. */
export interface Held {
  outcome: "held";
  reply: string;
  /** Whether this message was tried, and met the fault. */
  tried: boolean;
  probeInMs: number;
  pausedForMs: number;
  /** Where there are fallbacks: whether one can be tried at once, or none can take this message. */
  failover?: "now" | "none";
}

/** The same, where only the message's sender is refused. */
export interface SenderHeld {
  outcome: "sender_held";
  reply: string;
  /** Whether it was tried, or meets the hold for the first time. */
  belongsInTimeline: boolean;
  /** Whether a sweep makes it due when the hold is lifted. False if the hold is already gone. */
  willBeWoken: boolean;
  heldForMs: number;
}

/** What the provider's own breaker lets through. A `stop` here is the sender's. */
export type ProviderResult = HandOffResult | Held;

export type BreakerResult = Exclude<ProviderResult, { outcome: "stop" }> | SenderHeld;
