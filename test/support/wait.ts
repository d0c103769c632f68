import { setTimeout as sleep } from "node:timers/promises";

/** Asks until `condition` gives something truthy, and returns that. A condition that throws is not yet met. */
export async function waitFor<Value>(
  condition: () => Value | Promise<Value>,
  { timeoutMs = 60_000, intervalMs = 25 } = {},
): Promise<NonNullable<Value>> {
  const deadline = Date.now() + timeoutMs;
  let cause: unknown;
  do {
    try {
      const value = await condition();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    await sleep(intervalMs);
  } while (Date.now() < deadline);
  throw new Error(`Waited ${timeoutMs} ms in vain for ${String(condition)}`, { cause });
}
