import type { DeliverySettings } from "../../config/types.js";

/** The wait after some failed attempts. It has jitter, so that work that failed together does not return together. */
export function backoffMs({ retryBaseMs, retryMaxMs }: DeliverySettings, attempts: number, retryAfterMs = 0): number {
  const longest = Math.min(retryBaseMs * 2 ** (attempts - 1), retryMaxMs);
  return Math.max(retryAfterMs, longest * (0.5 + Math.random() / 2));
}
