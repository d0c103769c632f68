import { findPauses } from "../../store/runtime/provider-states.js";
import type { Dearly } from "../runtime/open.js";
import type { CircuitBreaker } from "./circuit-breaker.js";

/** Brings a worker's circuit breakers up to date with what all workers know. Each sweep calls it. */
export async function syncBreakers({ db }: Dearly, breakers: readonly CircuitBreaker[]): Promise<void> {
  const readAt = performance.now();
  const pauses = await findPauses(db);
  for (const breaker of breakers) {
    const pause = pauses.find(({ name }) => name === breaker.name);
    breaker.observe(pause, readAt);
  }
}
