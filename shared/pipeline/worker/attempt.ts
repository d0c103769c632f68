import type { BeginHandOff } from "../../channels/provider.js";
import { addressKey } from "../../core/addresses.js";
import { SECOND } from "../../core/duration.js";
import type { DeliveryRef } from "../../store/sends/leases.js";
import type { Beginning } from "../../store/sends/status/begin.js";
import type { Outcome } from "../../store/sends/status/end.js";
import { pause } from "../runtime/timing.js";
import { hasExpired, type Job } from "./jobs.js";
import type { Recorder } from "./recorder.js";
import type { InFlightWindow } from "./window.js";

export interface AttemptDeps {
  recorder: Recorder;
  window: InFlightWindow;
  /** False while the worker may have been taken for lost, and once it is stopping. */
  mayBegin(): boolean;
  /** Aborted when a stopping worker's grace is over. */
  closing: AbortSignal;
}

/** What lets a message be shown again as it was sent. */
type Render = Pick<Beginning, "snapshot" | "dataRead" | "renderedAt">;

/** The ledger's side of one try at a delivery: `sending` before the message leaves, and the outcome after. */
export class Attempt {
  /** Whether a provider was told to go ahead. */
  begun = false;
  /** Whether a provider was told not to. What was loaded with this job is then out of date too. */
  refused = false;
  /** Why the beginning could not be recorded. */
  fault: Error | undefined;

  readonly #job: Job;
  readonly #deps: AttemptDeps;
  #recording: Promise<boolean> | undefined;

  constructor(job: Job, deps: AttemptDeps) {
    this.#job = job;
    this.#deps = deps;
  }

  /** What providers call. However often they do, it is recorded once. */
  beginning(render: Render): BeginHandOff {
    return async () => {
      const recorded = await (this.#recording ??= this.#record(render));
      // Asked after the commit, since a freeze can fall between the two.
      const mayGo = recorded && this.#deps.mayBegin();
      if (mayGo) this.begun = true;
      else this.refused = true;
      return mayGo;
    };
  }

  async end(outcome: Outcome): Promise<void> {
    const { recorder, closing } = this.#deps;
    let written = await recorder.end(Object.assign(this.#ref(), outcome));
    // No one else can settle it while this worker lives. What the ledger refused may be in the details, so they go.
    for (let waitMs = 0; written instanceof Error && !closing.aborted; waitMs = SECOND) {
      await pause(waitMs);
      const { status, reason, attempts, delayMs, devices } = outcome;
      written = await recorder.end({ ...this.#ref(), status, reason, attempts, delayMs, devices });
    }
    if (this.#recording) this.#deps.window.leave(this.#job.batch.route);
    if (written instanceof Error) throw written;
  }

  async #record(render: Render): Promise<boolean> {
    const { recorder, window } = this.#deps;
    const { channel, topic, obeysUnsubscribes, kind } = this.#job.candidate.plan;
    const waiting = window.enter(this.#job.batch.route);
    if (waiting) await waiting;
    if (!this.#deps.mayBegin() || hasExpired(this.#job)) return false;

    const contact = { channel, topic, obeysUnsubscribes, isMarketing: kind === "marketing" };
    const written = await recorder.begin(Object.assign(this.#ref(), contact, render));
    if (written instanceof Error) this.fault = written;
    return written === true;
  }

  #ref(): DeliveryRef {
    const { delivery, batch, candidate } = this.#job;
    const { address } = candidate;
    const personId = candidate.person.profile?.id ?? null;
    return {
      id: delivery.id,
      batchId: batch.batchId,
      lease: batch.lease,
      personId,
      address,
      addressKey: address && addressKey(address),
    };
  }
}
