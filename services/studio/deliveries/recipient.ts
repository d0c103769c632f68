import type { Delivery } from "../api/types.js";

/** A delivery has no address when its person has none, or has been erased. */
export function recipientOf({ to, line }: Delivery): string {
  return to ?? (line === null ? "No address" : `No address (line ${line})`);
}
