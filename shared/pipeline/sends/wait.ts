import { DearlyError } from "../../core/errors.js";
import { hasHeldToTry } from "../../store/sends/data-holds.js";
import type { Dearly } from "../runtime/open.js";
import { pause, retryTransient } from "../runtime/timing.js";
import { describePause, getSend } from "./sends.js";
import type { Send } from "./types.js";

export interface WaitOptions {
  onProgress?: (send: Send) => void;
  /** Ends the wait early, with the send as it then stands. */
  signal?: AbortSignal;
  /** Milliseconds that a paused provider or a held sender may hold the send up before the wait fails. A minute by default. */
  patienceMs?: number;
}

const FIRST_LOOK_MS = 20;
const LONGEST_GAP_MS = 250;

/** Waits until every delivery of a send is final or held for data, or the send is paused. Some worker must be running. */
export async function waitForSend(dearly: Dearly, id: string, options: WaitOptions = {}): Promise<Send> {
  const { signal, patienceMs = 60_000 } = options;
  let moved = { at: Date.now(), queued: Infinity };
  for (let gapMs = FIRST_LOOK_MS; ; gapMs = Math.min(gapMs * 1.2, LONGEST_GAP_MS)) {
    const send = await retryTransient(dearly.log, () => getSend(dearly, id));
    options.onProgress?.(send);
    const { queued, sending } = send.counts;
    if (signal?.aborted || (sending === 0 && (queued === 0 || send.state === "paused"))) return send;
    if (sending === 0 && queued === send.held && !(await hasHeldToTry(dearly.db, id))) {
      // One may have been sent between the two looks.
      const { counts, held } = await getSend(dearly, id);
      if (counts.sending === 0 && counts.queued === queued && held === queued) return send;
    }

    const [stopped] = send.pausedProviders;
    if (!stopped || queued + sending < moved.queued) moved = { at: Date.now(), queued: queued + sending };
    else if (Date.now() - moved.at > patienceMs) {
      throw new DearlyError(
        "unreachable",
        `${describePause(stopped)}\n` +
          `${queued} deliveries of send ${id} stay queued. Fix that, then run this command again or start a worker.` +
          (stopped.sender
            ? `\nIf the template has the wrong sender, correct it and run: dearly retry ${id} --latest`
            : ""),
      );
    }
    await pause(gapMs, signal);
  }
}
