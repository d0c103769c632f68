import { fallbackChain } from "../../channels/fallbacks.js";
import { oneLine } from "../../channels/results.js";
import { messageOf } from "../../core/errors.js";
import { claimBatches, findLeases, isFull, type Lease } from "../../store/sends/leases.js";
import type { Outcome } from "../../store/sends/status/end.js";
import type { Dearly } from "../runtime/open.js";
import { providersOn, PUSH } from "../runtime/routes.js";
import { retryTransient } from "../runtime/timing.js";
import { BATCH_SIZE, PRIORITIES } from "../sends/priority.js";
import { Attempt, type AttemptDeps } from "./attempt.js";
import { Backlog } from "./backlog.js";
import type { CircuitBreaker } from "./circuit-breaker.js";
import { deliver } from "./deliver.js";
import { withDevicesReached } from "./devices.js";
import { DueWork } from "./due-work.js";
import { withDoubtKept } from "./failover.js";
import { loadJobs, type Job } from "./jobs.js";
import { loadJobData } from "./load-data.js";
import { outcomeOf, tryAgain } from "./outcomes.js";
import { RENDER_BURST, renderAhead } from "./render-ahead.js";

export interface LaneDeps extends AttemptDeps {
  dearly: Dearly;
  workerId: number;
  /** Every provider's, since a person may have got another kind of device while their push waited. */
  breakers: readonly CircuitBreaker[];
  release(lease: Lease): Promise<void>;
}

/** The next batch is loaded while this many jobs are left, so that the provider never waits for the ledger. */
const LOW_WATER = BATCH_SIZE / 2;

/** One route's work in one worker. Each route has its own, so that a slow provider holds up no other. */
export class Lane {
  readonly route: string;
  /** Those that set its pace. */
  readonly #breakers: readonly CircuitBreaker[];
  readonly #deps: LaneDeps;
  readonly #backlog = new Backlog((batch) => this.#track(this.#deps.release(batch)));
  readonly #due = new DueWork();
  readonly #unfinished = new Set<Promise<void>>();
  #running = 0;
  #claiming = false;
  #mayHoldStrays = false;
  #stopping = false;

  constructor(route: string, deps: LaneDeps) {
    const { project } = deps.dearly;
    const names = route === PUSH ? providersOn(project, route) : fallbackChain(project.providers, route);
    this.route = route;
    this.#breakers = names.flatMap((name) => deps.breakers.filter((breaker) => breaker.name === name));
    this.#deps = deps;
  }

  /** The concurrency of the provider that is sending now, or for a push that of the slowest. */
  get #slots(): number {
    const sending = this.route === PUSH ? undefined : this.#breakers.find((breaker) => !breaker.isPaused);
    return sending?.concurrency ?? Math.min(...this.#breakers.map((breaker) => breaker.concurrency));
  }

  /** With no batch, as after a sweep, it polls. */
  wake(priority: number, batch?: number): void {
    if (batch === undefined) this.#due.poll(priority);
    else this.#due.name(batch, priority);
    this.#advance();
  }

  /** Called on each sweep. */
  tidy(): void {
    this.#backlog.drop((_batch, isStale) => isStale);
    this.#advance();
  }

  /** Starts nothing more, and waits for what has started. */
  async stop(): Promise<void> {
    this.#stopping = true;
    this.#advance();
    while (this.#unfinished.size > 0) await Promise.all(this.#unfinished);
  }

  #advance(): void {
    if (this.#stopping || this.#breakers.every((breaker) => breaker.isOpen)) return this.#backlog.drop(() => true);
    while (this.#running < this.#slots) {
      const job = this.#backlog.take();
      if (!job) break;
      if (!job.rendering) renderAhead(this.#deps.dearly, [job, ...this.#backlog.behind(job, RENDER_BURST - 1)]);
      this.#running++;
      this.#track(this.#run(job));
    }

    if (this.#claiming || (this.#due.priority === Infinity && !this.#mayHoldStrays)) return;
    const wanted = PRIORITIES.findLast((priority) => this.#backlog.waiting(priority) < LOW_WATER);
    if (wanted === undefined || !(this.#mayHoldStrays || this.#due.priority <= wanted)) return;
    this.#claiming = true;
    this.#track(this.#claim(wanted));
  }

  async #claim(upToPriority: number): Promise<void> {
    const { dearly, workerId } = this.#deps;
    const { route } = this;
    try {
      // Awaited in any case, so that the other batches that the same job names are heard of first.
      await (this.#mayHoldStrays && this.#releaseStrays());
      const wanted = this.#due.take(upToPriority);
      // Sends take turns to probe a paused provider, in case one of them is the cause.
      const probedSends = this.#breakers.length === 1 && this.#running === 0 && this.#breakers[0]?.probedSends;
      const which = probedSends ? { upToPriority: Math.max(...PRIORITIES), probedSends } : wanted;
      const batches = await claimBatches(dearly.db, { workerId, route, ...which, deliveries: BATCH_SIZE });
      const jobs = batches.length > 0 ? await retryTransient(dearly.log, () => loadJobs(dearly, batches)) : [];
      await retryTransient(dearly.log, () => loadJobData(dearly, jobs, this.#deps.closing));
      this.#backlog.add(batches, jobs, () => this.#advance());
      // Batches come most urgent first, so more can wait only at the last priority that came, or behind it.
      const mayBeMore = probedSends || isFull(batches, BATCH_SIZE);
      if (mayBeMore && jobs.length > 0) this.#due.poll(Math.max(...batches.map((batch) => batch.priority)));
    } catch (error) {
      // The claim may have committed unseen. The next sweep tries again.
      this.#mayHoldStrays = true;
      dearly.log.warn({ route, error: messageOf(error) }, "Claiming work failed, and will be tried again");
      return;
    } finally {
      this.#claiming = false;
    }
    this.#advance();
  }

  async #releaseStrays(): Promise<void> {
    const { dearly, workerId, release } = this.#deps;
    const leases = await findLeases(dearly.db, workerId, this.route);
    await Promise.all(leases.filter(({ batchId }) => !this.#backlog.holds(batchId)).map(release));
    this.#mayHoldStrays = false;
  }

  async #run(job: Job): Promise<void> {
    const attempt = new Attempt(job, this.#deps);
    const outcome = withDevicesReached(withDoubtKept(await this.#decide(job, attempt), job), job.delivery.devices);
    if (attempt.refused) this.#backlog.drop((batch) => batch === job.batch);

    const recording = attempt.end(outcome);
    try {
      // The window bounds those that began. The others keep their slot, so that they cannot pile up unrecorded.
      if (!attempt.begun) await recording;
    } finally {
      this.#running--;
      this.#advance();
    }
    // This fails only when the worker is stopping, which then settles the batch.
    await recording;
    this.#backlog.done(job);
  }

  async #decide(job: Job, attempt: Attempt): Promise<Outcome> {
    const { dearly, breakers } = this.#deps;
    try {
      const outcome = await deliver(dearly, job, attempt, breakers);
      if (attempt.fault) throw attempt.fault;
      return outcome;
    } catch (error) {
      const reply = oneLine(messageOf(error));
      const settings = dearly.project.delivery;
      dearly.log.warn({ delivery: job.delivery.id, error: reply }, "A delivery could not be made");
      return attempt.begun ? outcomeOf({ outcome: "uncertain", reply }, job, settings) : tryAgain(job, settings, reply);
    }
  }

  #track(work: Promise<void>): void {
    const tracked = work.then(
      () => void this.#unfinished.delete(tracked),
      (error: unknown) => {
        this.#unfinished.delete(tracked);
        if (this.#stopping) return;
        this.#deps.dearly.log.error({ route: this.route, error: messageOf(error) }, "The ledger could not be written");
      },
    );
    this.#unfinished.add(tracked);
  }
}
