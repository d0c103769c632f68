import type { Feedback } from "../../channels/feedback.js";
import { SECOND } from "../../core/duration.js";
import type { Queryable } from "../../store/database.js";
import { findReported } from "../../store/results/callbacks.js";
import { pauseProvider } from "../../store/runtime/provider-states.js";
import { holdSender } from "../../store/runtime/sender-holds.js";
import type { Dearly } from "../runtime/open.js";
import { probeGaps } from "../runtime/probe-gaps.js";
import { pause } from "../runtime/timing.js";

/** Well within the 15 seconds for which Twilio waits for an answer. */
const RECORDING_WAIT_MS = 10 * SECOND;
const LOOK_EVERY_MS = 50;

/** A callback can overtake the worker's record of the hand-off, and only a recorded one can be corrected. */
export async function untilRecorded(db: Queryable, ids: Parameters<typeof findReported>[1]): Promise<void> {
  const deadline = performance.now() + RECORDING_WAIT_MS;
  while (performance.now() < deadline && (await findReported(db, ids)).some(({ status }) => status === "sending")) {
    await pause(LOOK_EVERY_MS);
  }
}

/** Pauses the provider, or holds the sender, that a callback has shown to be at fault. */
export async function stopAtFault(
  { project }: Dearly,
  db: Queryable,
  fault: NonNullable<Feedback["fault"]>,
  reason: string,
): Promise<void> {
  const { callbackMs } = probeGaps(project.delivery);
  if (fault.scope === "sender") await holdSender(db, { ...fault, reason, evidence: "callback" }, callbackMs);
  else await pauseProvider(db, { name: fault.provider, reason, reported: true }, callbackMs);
}
