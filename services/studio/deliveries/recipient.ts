import type { Delivery } from "../api/types.js";

/** A delivery has no address when its person has none, or has been erased. */
export function recipientOf({ to, line, channel }: Delivery): string {
  // These channels are addressed to a person, whose bare id would say little.
  if (to !== null && !to.includes("@") && (channel === "push" || channel === "in_app")) return `Person ${to}`;
  return to ?? (line === null ? "No address" : `No address (line ${line})`);
}
