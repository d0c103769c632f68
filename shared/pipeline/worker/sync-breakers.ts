import { SECOND } from "../../core/duration.js";
import { findPauses } from "../../store/runtime/provider-states.js";
import type { SenderHold } from "../../store/runtime/sender-holds.js";
import { findHoldStates, tendHold, type HoldState } from "../../store/worker/held-deliveries.js";
import type { Dearly } from "../runtime/open.js";
import type { CircuitBreaker } from "./circuit-breaker.js";

const LONGEST_WAKE_GAP_MS = 5 * SECOND;
/** A template can give each message a sender of its own, and a sweep has other work to do. */
const HOLDS_PER_SWEEP = 20;

/** Brings a worker's circuit breakers up to date with what all workers know, and wakes held deliveries. Each sweep calls it. */
export async function syncBreakers({ db, project }: Dearly, breakers: readonly CircuitBreaker[]): Promise<void> {
  const readAt = performance.now();
  const wakeEveryMs = Math.min(project.delivery.retryBaseMs, LONGEST_WAKE_GAP_MS);
  const [pauses, states] = await Promise.all([findPauses(db), findHoldStates(db, wakeEveryMs)]);
  const holds = states.filter((state): state is HoldState & SenderHold => state.reason !== null);
  for (const breaker of breakers) {
    const pause = pauses.find(({ name }) => name === breaker.name);
    breaker.observe(pause, readAt);
    breaker.senders.observe(holds, readAt);
  }
  for (const { id } of states.filter(({ needsTending }) => needsTending).slice(0, HOLDS_PER_SWEEP)) {
    await db.transaction((transaction) => tendHold(transaction, id));
  }
}
