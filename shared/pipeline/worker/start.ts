import { SECOND } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";
import { grouped } from "../../core/grouped.js";
import type { DueBatch } from "../../core/vocabulary.js";
import { releaseBatches, type Lease } from "../../store/sends/leases.js";
import type { Dearly } from "../runtime/open.js";
import { providersOf, routesOf } from "../runtime/routes.js";
import { atMost, retryTransient } from "../runtime/timing.js";
import { startUpkeep } from "../upkeep/start.js";
import { CircuitBreaker, type HandOffEvent } from "./circuit-breaker.js";
import { startWakingHeld } from "./data-holds.js";
import { Lane, type LaneDeps } from "./lane.js";
import { Membership } from "./membership.js";
import { Recorder } from "./recorder.js";
import { freeBatchesOf, startSweeper } from "./sweep.js";
import { InFlightWindow } from "./window.js";

export interface WorkerOptions {
  /** Told of each answer from a provider. */
  onHandOff?: (event: HandOffEvent) => void;
}

export interface Worker {
  /** Finishes what is in flight and gives the rest back. It leaves nothing uncertain. */
  stop(): Promise<void>;
}

/** How long a stopping worker waits for messages that are not yet past the point of no return. */
const GRACE_MS = 5 * SECOND;
const RELEASES_AT_ONCE = 200;
/** Each single send has a batch to give back, and nothing waits for that. */
const RELEASE_LINGER_MS = 250;

/** Starts delivering what is due. Any number of workers can share a database. */
export async function startWorker(dearly: Dearly, options: WorkerOptions = {}): Promise<Worker> {
  const { project, log } = dearly;
  const member = await Membership.join(dearly);
  const breakers = await Promise.all(
    [...providersOf(project).keys()].map((name) => CircuitBreaker.create(dearly, name, options.onHandOff)),
  );

  const closing = new AbortController();
  const deps: LaneDeps = {
    dearly,
    workerId: member.id,
    breakers,
    recorder: new Recorder(dearly, member),
    window: new InFlightWindow(project.delivery.inFlight),
    mayBegin: () => !closing.signal.aborted && member.isTrusted,
    closing: closing.signal,
    release: releaser(dearly, (batch) => wake(batch)),
  };
  const lanes = routesOf(project).map((route) => new Lane(route, deps));

  const unknownRoutes = new Set<string>();
  function wake({ route, priority, batch }: Omit<DueBatch, "batch"> & { batch?: number }): void {
    const lane = lanes.find((candidate) => candidate.route === route);
    if (lane) return lane.wake(priority, batch);
    if (!unknownRoutes.has(route))
      log.warn({ provider: route }, "Deliveries wait for a provider that this worker lacks");
    unknownRoutes.add(route);
  }

  const listener = await dearly.queue.listen(wake);
  const upkeep = startUpkeep(dearly);
  const waking = startWakingHeld(dearly);
  const sweeper = startSweeper(dearly, {
    workerId: member.id,
    breakers,
    onDue(batches) {
      for (const lane of lanes) lane.tidy();
      for (const { route, priority } of batches) wake({ route, priority });
    },
  });
  log.info({ worker: member.id }, "The worker has started");

  async function stop(): Promise<void> {
    const draining = Promise.all(lanes.map((lane) => lane.stop()));
    for (const breaker of breakers) breaker.stopWaiting();
    log.info({ worker: member.id }, "The worker is stopping");
    await Promise.all([atMost(GRACE_MS, draining), listener.close(), sweeper.stop(), waking.stop(), upkeep.stop()]);
    closing.abort();
    await deps.window.emptied();
    // If this fails, other workers do it once they see that this one has gone.
    await freeBatchesOf(dearly, member.id).catch((error: unknown) =>
      log.warn({ error: messageOf(error) }, "The worker could not give its batches back"),
    );
    await Promise.all([member.leave(), ...breakers.map((breaker) => breaker.close())]);
  }

  let stopping: Promise<void> | undefined;
  return { stop: () => (stopping ??= stop()) };
}

/** Gives batches back, many in one commit, and tells of those that still have deliveries due. */
function releaser({ db, log }: Dearly, onDue: (batch: DueBatch) => void): (lease: Lease) => Promise<void> {
  return grouped<Lease, undefined>(
    async (leases) => {
      const due = await retryTransient(log, () => db.transaction((transaction) => releaseBatches(transaction, leases)));
      due.forEach(onDue);
      return leases.map(() => undefined);
    },
    RELEASES_AT_ONCE,
    { ms: RELEASE_LINGER_MS, enough: RELEASES_AT_ONCE },
  );
}
