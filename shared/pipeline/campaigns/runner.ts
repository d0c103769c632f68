import { messageOf } from "../../core/errors.js";
import { findCampaignsWithDueCalls, hasWaitingJourneyDue } from "../../store/campaigns/journeys.js";
import type { Dearly } from "../runtime/open.js";
import { repeat } from "../runtime/timing.js";
import { advanceDue } from "./advance.js";
import { call, claimCalls } from "./calls.js";
import type { Ingest } from "./effects.js";
import { wakeListeners } from "./listening.js";

const POLL_MS = 200;
/** For each campaign, so that one's slow server holds up no other. */
const CALLS_AT_ONCE = 20;

/** Moves journeys through their steps until it is stopped. Any number of processes may run one. */
export function startCampaignRunner(dearly: Dearly, ingest: Ingest): { stop(): Promise<void> } {
  const { db, log } = dearly;
  /** Those under way, each with its campaign. */
  const calls = new Map<Promise<unknown>, string>();

  async function takeSteps(signal: AbortSignal): Promise<void> {
    while (!signal.aborted && (await hasWaitingJourneyDue(db))) {
      // What is due may all be in another worker's hands.
      if ((await advanceDue(dearly, ingest)) === 0) return;
    }
  }

  async function makeCalls(signal: AbortSignal): Promise<void> {
    for (const campaign of await findCampaignsWithDueCalls(db)) {
      const room = CALLS_AT_ONCE - [...calls.values()].filter((name) => name === campaign).length;
      if (signal.aborted || room === 0) continue;
      for (const journey of await claimCalls(dearly, campaign, room)) {
        const calling: Promise<unknown> = call(dearly, journey)
          .catch((error: unknown) => log.error({ error: messageOf(error) }, "A webhook step could not be recorded"))
          .finally(() => {
            calls.delete(calling);
            webhooks.wake();
          });
        calls.set(calling, campaign);
      }
    }
  }

  const stepping = repeat({ name: "Running campaigns", everyMs: POLL_MS, log }, takeSteps);
  const webhooks = repeat({ name: "Calling campaigns' webhooks", everyMs: POLL_MS, log }, makeCalls);
  const waking = repeat({ name: "Waking journeys", everyMs: POLL_MS, log }, (signal) => wakeListeners(dearly, signal));
  const listener = dearly.queue.listenForJourneys(stepping.wake);
  return {
    async stop() {
      await Promise.all([listener.close(), stepping.stop(), webhooks.stop(), waking.stop()]);
      await Promise.all(calls.keys());
    },
  };
}
