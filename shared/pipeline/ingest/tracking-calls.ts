import { digestOf } from "../../core/digest.js";
import type { DearlyError } from "../../core/errors.js";
import { findRecentCalls, noteCalls } from "../../store/access/recent-calls.js";
import { countDrops, findDroppedCalls, type Drop, type DroppedCalls } from "../../store/ingest/dropped-calls.js";
import type { Dearly } from "../runtime/open.js";
import type { Intake, Operation } from "./intake.js";

export { DROP_REASONS, type Drop, type DroppedCalls } from "../../store/ingest/dropped-calls.js";

/** One call from a client that never reads its answers, and sends a whole batch again when it gets none. */
export interface TrackingCall {
  type: string;
  /** By which a repeat is known. An event needs none here, since it has an id of its own. */
  id?: string;
  operations: Operation[];
  /** What is left out of it, which may be all. */
  dropped?: Dropped;
}

export type Dropped = Omit<Drop, "type"> & { message: string };

/** Applies calls in order, but for repeats, and counts what is dropped. Gives that, by each call's place. */
export async function applyTrackingCalls(
  { db }: Dearly,
  intake: Intake,
  calls: readonly TrackingCall[],
): Promise<(Dropped & { index: number })[]> {
  const digests = calls.map(({ type, id }) => id && digestOf(["tracking", type, id]));
  const known = digests.flatMap((digest) => digest ?? []);
  const seen = await findRecentCalls(db, known);
  const fresh = calls
    .map((call, index) => ({ ...call, index, digest: digests[index] }))
    .filter(({ digest }) => digest === undefined || (!seen.has(digest) && seen.add(digest)));

  for (const { index, error } of await intake.applyEach(fresh, (call) => call.operations)) {
    const call = fresh[index];
    if (call) call.dropped = droppedBy(error);
  }
  // Only now, so that a crash cannot mark a call that was not stored. Storing one twice in a row changes nothing.
  await noteCalls(db, known);

  const drops = fresh.flatMap(({ dropped, type, index }) => (dropped ? { ...dropped, type, index } : []));
  await countDrops(
    db,
    drops.map(({ reason, type, field }) => ({ reason, type, field })),
  );
  return drops;
}

function droppedBy({ code, message }: DearlyError): Dropped {
  // Only a merge looks for someone, and an id that Dearly does not know is an anonymous visitor's.
  return { reason: code === "not_found" ? "anonymous" : "refused", field: "", message };
}

export function droppedCalls({ db }: Dearly): Promise<DroppedCalls[]> {
  return findDroppedCalls(db);
}
