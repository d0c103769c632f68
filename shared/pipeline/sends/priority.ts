import type { MessageKind } from "../../core/vocabulary.js";

/** Deliveries that are claimed, loaded and released together. */
export const BATCH_SIZE = 250;
/** A send to more people than this is bulk. */
const LARGEST_SMALL_SEND = 100;

/** Most urgent first. */
export const PRIORITIES = [0, 1, 2] as const;

/** Someone is waiting for a small transactional send, so it overtakes all else. Bulk marketing goes last. */
export function priorityOf(kind: MessageKind, recipients: number): number {
  return (kind === "transactional" ? 0 : 1) + (recipients > LARGEST_SMALL_SEND ? 1 : 0);
}
