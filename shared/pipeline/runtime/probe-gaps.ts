import type { DeliverySettings } from "../../config/types.js";
import { MINUTE, SECOND } from "../../core/duration.js";
import type { ProbeGaps } from "../../store/runtime/provider-states.js";

/** How often a paused provider or a held sender is tried. */
export function probeGaps({ retryBaseMs, retryMaxMs }: DeliverySettings): ProbeGaps {
  const longestMs = Math.min(MINUTE, retryMaxMs);
  return { firstMs: Math.min(retryBaseMs, longestMs), longestMs, callbackMs: Math.min(30 * SECOND, longestMs) };
}
